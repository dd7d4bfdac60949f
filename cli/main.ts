#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { METHOD_NAMES } from '../integrators/registry.js';
import { reasonOf } from '../node/input/text.js';
import { version } from '../package.json';
import { InputError, SolveError } from '../src/core/errors.js';
/** The `marchline` command. Exit status: 0, 1 for a failed run, 2 for bad input. */
import { compareMethods } from './compare.js';
import { listModels } from './list.js';
import { runCommand } from './run.js';
import { steady } from './steady.js';

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

const program = new Command('marchline')
  .description('Solves time-dependent PDEs to a tolerance.')
  .version(version)
  .exitOverride();

/** A command that works on a problem. */
function problemCommand(name: string, description: string, example: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<model-or-file>', 'a name from "marchline list", or a TOML or JSON problem file')
    .option('--set <name=value>', 'change a parameter; may be repeated', collect)
    .option(
      '--n <nodes>',
      'the nodes on each axis, or a list such as 64,32; on an interval this asks for a grid',
    )
    .option(
      '--out <file>',
      `write a file: ${name === 'compare' ? '.html or .json' : '.nc, .npz, .csv, .vti, .html or .png'}; may be repeated`,
      collect,
    )
    .option('--json', 'print the result as JSON')
    .addHelpText('after', `\nExample:\n  marchline ${name} ${example}`);
}

problemCommand(
  'run',
  'evolve a problem and show the result',
  'burgers --set nu=1e-3 --rtol 1e-8 --out report.html',
)
  .option('--method <name>', `${METHOD_NAMES.join(', ')} (default: radau)`)
  .option('--rtol <number>', 'relative tolerance (default: 1e-6)')
  .option('--atol <number>', 'absolute tolerance (default: 1e-9)')
  .option('--t-end <number>', "the end time (default: the problem's own)")
  .option('--snapshots <count>', 'evenly spaced times in the files (default: 101 in 1D, 51 in 2D, 11 in 3D)')
  .option('--points <count>', 'points at which a Chebyshev run is sampled for the files (default: 501)')
  .option('--checkpoint <file>', 'keep a checkpoint: as the run goes, on Ctrl-C and at the end')
  .option('--checkpoint-every <seconds>', 'the least time between checkpoints (default: 1)')
  .option('--resume <file>', 'go on from a checkpoint of the same problem')
  .option('--threads <count>', 'threads for a large grid (default: as many as pay)')
  .action(runCommand);

problemCommand('steady', 'find a steady state, starting from the initial data', 'bratu --set beta=0.85')
  .option('--method <name>', 'newton, ardm, nesterov, pseudo-time (default: newton)')
  .option('--tolerance <number>', 'a bound on the residual (default: rounding for newton, else 1e-8 or less)')
  .option('--preconditioner <name>', 'auto, none, jacobi, ilu')
  .option('--krylov <name>', 'gmres, bicgstab, cgnr, or with a number, as in "bicgstab(8)"')
  .action(steady);

problemCommand(
  'compare',
  'compare methods: error, time and work',
  'hires --method radau,bdf --rtol 1e-4,1e-8',
)
  .option('--method <names>', 'a list of methods (default: all)', collect)
  .option('--rtol <numbers>', 'a list of relative tolerances (default: 1e-3,1e-6,1e-9)', collect)
  .option('--atol <number>', 'absolute tolerance (default: a thousandth of rtol)')
  .option('--t-end <number>', "the end time (default: the problem's own)")
  .option('--time-limit <seconds>', 'for each run (default: 10)')
  .action(compareMethods);

program
  .command('list')
  .description('list the models and the methods')
  .action(() => console.log(listModels()));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError || error instanceof SolveError) {
    console.error(`${error.name}: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else if (error instanceof Error && 'syscall' in error) {
    console.error(`Error: a file could not be written: ${reasonOf(error)}`);
    process.exitCode = 1;
  } else throw error;
}
