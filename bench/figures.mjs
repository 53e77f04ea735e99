export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
export const median = (values) => percentile(values, 0.5);

/** Each sampler's results. They take turns, and turns at going first, so that a busy machine hurts all alike. */
export async function interleave(rounds, samplers) {
  const samples = samplers.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < samplers.length; turn++) {
      const index = (round + turn) % samplers.length;
      samples[index].push(await samplers[index]());
    }
  }
  return samples;
}

export const medians = async (rounds, samplers) => (await interleave(rounds, samplers)).map(median);

export async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export const atMostTimes = (times) => ({ text: `≤ ${times}×`, holds: (figure, floor) => figure <= times * floor });
export const atLeastOneIn = (parts) => ({ text: `≥ 1/${parts}`, holds: (figure, floor) => figure >= floor / parts });
export const under = (limit, unit) => ({ text: `< ${limit} ${unit}`, holds: (figure) => figure < limit });

const WIDTHS = [50, 11, 11, 7, 10, 5];
const lineOf = (cells) =>
  cells.map((cell, index) => (index === 0 ? cell.padEnd(WIDTHS[0]) : cell.padStart(WIDTHS[index]))).join(' ');

export const HEADING = lineOf(['Measure', 'Errand', 'Floor', 'Ratio', 'Target', 'Holds']);

export function describe({ name, unit, figure, floor, target }) {
  const amount = (value) => `${value >= 100 ? Math.round(value) : value.toPrecision(3)} ${unit}`;
  const holds = target.holds(figure, floor) ? 'yes' : 'NO';
  return lineOf([name, amount(figure), amount(floor), `${(figure / floor).toFixed(2)}×`, target.text, holds]);
}
