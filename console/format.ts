const short = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });

export const NOTHING = '–';

export function count(value: number): string {
  return value < 10_000 ? value.toLocaleString('en') : short.format(value);
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function duration(ms: number): string {
  if (Number.isNaN(ms)) return NOTHING;
  return ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}

export function percent(share: number): string {
  return Number.isNaN(share) ? NOTHING : `${Math.round(share * 100)}%`;
}

export function size(bytes: number): string {
  return bytes < 1000 ? `${bytes} B` : `${count(Math.round(bytes / 100) / 10)} kB`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
