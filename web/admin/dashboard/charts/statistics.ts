import { get, management } from '../../../client/http.ts';

export interface Figures {
  calls: number;
  errors: number;
  p50_ms: number | null;
  p95_ms: number | null;
}

export interface Statistics {
  start: string;
  step_seconds: number;
  total: Figures;
  workloads: { name: string; total: Figures; steps: Figures[] }[];
}

export const ranges = { '5m': 'Last 5 minutes', '1h': 'Last hour', '24h': 'Last 24 hours' };

export const getStatistics = (range: string, signal: AbortSignal) => get<Statistics>(`${management}/statistics?range=${range}`, signal);
