// A 3D model on a grid. Its fields are ndarrays, which ndarray-ops can slice, subtract and measure.
import { models, solve } from 'marchline';
import ops from 'ndarray-ops';

const problem = models.heat3d({ space: { kind: 'grid', n: [16, 12, 9] } });
const [start, end] = solve(problem, { rtol: 1e-4, atol: 1e-2 }).states;

const change = end.field('u');
ops.subeq(change, start.field('u'));
const middle = end.field('u').pick(null, null, 4);

console.log(`hottest node in the plane z = ${end.axes[2][4]}: ${ops.sup(middle).toFixed(1)}`);
console.log(`largest change: ${ops.norminf(change).toFixed(1)}`);
console.log(`heat content: from ${start.integral('u').toFixed(1)} to ${end.integral('u').toFixed(1)}`);
