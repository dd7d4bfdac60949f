export { type FileOverrides, type ProblemFile, readProblem } from './input/problem-file.js';
export { type SaveOptions, save } from './output/save.js';
export { writeComparisonReport } from './report/comparison.js';
export { type RunOptions, run } from './run.js';
export { solve, steps, type ThreadedOptions } from './solve.js';
