import { setFlagsFromString } from 'node:v8';

/**
 * V8 doubles its space for new objects while modules load and jobs run, up to 48 MiB and more, though few of them live
 * long. It reads this flag each time that it would, so this is to be called before the large imports.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  // Waking other threads takes longer than collecting so small a space alone.
  setFlagsFromString('--no-parallel-scavenge');
}
