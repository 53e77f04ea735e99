// A Discord id holds the time of its making.
import { SnowflakeUtil } from 'discord.js';

export const isSnowflake = (text: string): boolean => /^\d{17,20}$/.test(text);

export const timeOf = (id: string): number => SnowflakeUtil.timestampFrom(id);

/** The id that precedes every id made at `time` or later. */
export function lastIdBefore(time: number): string {
  const sinceEpoch = BigInt(Math.floor(time)) - SnowflakeUtil.epoch;
  return sinceEpoch > 0n ? String((sinceEpoch << 22n) - 1n) : '0';
}

export const compareIds = (a: string, b: string): number => Number(BigInt(a) - BigInt(b));
