// The kinds of target that cases set.
import type { Entry, Target } from './case';
import { timeOf } from './statistics';

export function target(
  label: string,
  value: number,
  [bound, limit, unit]: [Target['bound'], number, Target['unit']],
  againstPeer = false,
): Target {
  return { label, value: Number.isFinite(value) ? value : null, bound, limit, unit, againstPeer };
}

export const timesAsFast = (label: string, ours: Entry, peer: Entry, times: number): Target =>
  target(label, timeOf(peer) / timeOf(ours), ['at least', times, 'times as fast'], true);

export const faster = (label: string, ours: Entry, peer: Entry): Target =>
  target(label, timeOf(peer) / timeOf(ours), ['over', 1, 'times as fast'], true);

export const within = (label: string, ours: Entry, peer: Entry, times: number): Target =>
  target(label, timeOf(ours) / timeOf(peer), ['at most', times, 'times the time'], true);

export const growth = (label: string, small: Entry, large: Entry, times: number): Target =>
  target(label, timeOf(large) / timeOf(small), ['at most', times, 'times the time']);

export const largestTask = ({ name, figures }: Entry, megabytes: number): Target =>
  target(`${name}: largest task`, (figures.taskBytes ?? NaN) / 1e6, ['at most', megabytes, 'MB']);

export const largestProcess = ({ name, peakBytes }: Entry, megabytes: number): Target =>
  target(`${name}: largest process`, peakBytes / 1e6 || NaN, ['at most', megabytes, 'MB']);

export const bitsPerKey = ({ name, figures }: Entry, goal: Parameters<typeof target>[2]): Target =>
  target(`${name}: size on disk`, figures.bitsPerKey ?? NaN, goal);

export function verdict({ value, bound, limit }: Target): 'met' | 'missed' | 'not measured' {
  if (value === null) return 'not measured';
  const met = {
    'at least': value >= limit,
    'at most': value <= limit,
    over: value > limit,
    under: value < limit,
  }[bound];
  return met ? 'met' : 'missed';
}
