/** `npm run playground [port]`: starts the playground and prints its address. */
import { startPlayground } from './server.js';

const USUAL_PORT = 8000;
const ANY_PORT = 0;
const HIGHEST_PORT = 65535;

async function start(given: string | undefined): Promise<string> {
  if (given === undefined) return (await startPlayground([USUAL_PORT, ANY_PORT])).address;
  if (!/^\d+$/.test(given) || Number(given) > HIGHEST_PORT) {
    throw new Error(`the port must be a whole number from 0 to ${HIGHEST_PORT}, not "${given}"`);
  }
  return (await startPlayground([Number(given)])).address;
}

try {
  console.log(`The playground is at ${await start(process.argv[2])} (Ctrl+C ends it)`);
} catch (error) {
  console.error(`The playground cannot start: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
