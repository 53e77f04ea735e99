import { setFlagsFromString } from 'node:v8';

/** V8 reads these flags each time that they matter, so this is to be called before the large imports. */
export function keepHeapSmall(): void {
  // V8 doubles its space for new objects while modules load and jobs run, up to 48 MiB and more, though few live long.
  setFlagsFromString('--semi-space-growth-factor=1');
  // Waking other threads takes longer than collecting so small a space alone.
  setFlagsFromString('--no-parallel-scavenge');
  // On a large machine it would let the old objects grow to four times what is in use before it collects them.
  setFlagsFromString('--heap-growing-percent=30');
  // The HTTP parser of `fetch` is WebAssembly. Compiling it a second time, for speed, costs 10 MiB for good.
  setFlagsFromString('--no-wasm-dynamic-tiering');
  setFlagsFromString('--no-wasm-tier-up');
  // Optimising the module loader costs about as much, for code that does not run again.
  setFlagsFromString('--no-opt');
}

/** Call it once everything is loaded. */
export function resumeOptimising(): void {
  setFlagsFromString('--opt');
}
