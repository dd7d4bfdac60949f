// The worker in a clone. A new thread has no loader for TypeScript, whatever started the process.
import { register } from 'tsx/esm/api';

register();

export default async (task) => (await import('./worker.ts')).default(task);
