// A Discord id holds the time of its making.
import { DiscordSnowflake } from '@sapphire/snowflake';

export const isSnowflake = (text: string): boolean => /^\d{17,20}$/.test(text);

export const timeOf = (id: string): number => DiscordSnowflake.timestampFrom(id);

/** The id that precedes every id made at `time` or later. */
export function lastIdBefore(time: number): string {
  const sinceEpoch = BigInt(Math.floor(time)) - DiscordSnowflake.epoch;
  return sinceEpoch > 0n ? String((sinceEpoch << 22n) - 1n) : '0';
}

export const compareIds = (a: string, b: string): number => Number(BigInt(a) - BigInt(b));
