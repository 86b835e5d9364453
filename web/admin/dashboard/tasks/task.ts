import { RotateCw, X } from 'lucide';
import { path, post } from '../../../client/http.ts';
import type { Progress, ToolResult } from '../../../client/mcp.ts';
import type { Tone } from '../../../design/controls.ts';
import { duration, none } from '../../../design/format.ts';
import type { IconNode } from '../../../design/icon.ts';
import { statusBadge } from '../../shared/parts.ts';

export const tones = {
  held: 'warn', pending: 'neutral', running: 'info', completed: 'ok', failed: 'danger', cancelled: 'neutral',
} satisfies Record<string, Tone>;

/** In a list, it has no arguments and no result. */
export interface Task {
  id: string;
  agent: string;
  toolName: string;
  status: keyof typeof tones;
  kind: 'task' | 'call';
  caller: string;
  createdAt: string;
  updatedAt: string;
  startedAt: string | null;
  attempts: number;
  progress: Progress | null;
  error: string | null;
  arguments: unknown;
  result: ToolResult | null;
}

export const urlOf = (id: string) => path`/tasks/${id}`;
export const hasEnded = ({ status }: Task) => status === 'completed' || status === 'failed' || status === 'cancelled';
export const taskBadge = ({ status }: Task) => statusBadge(status, tones[status]);

export function timeTaken(task: Task): string {
  return hasEnded(task) && task.startedAt ? duration(Date.parse(task.updatedAt) - Date.parse(task.startedAt)) : none;
}

/** The one thing that can be done to it now, if any. An ordinary call is only a record. */
export function orderFor(task: Task): { label: string; icon: IconNode; run: () => Promise<unknown> } | undefined {
  return task.kind === 'call' || task.status === 'completed' ? undefined
    : hasEnded(task) ? { label: 'Retry', icon: RotateCw, run: () => post(`${urlOf(task.id)}/retry`) }
      : { label: 'Cancel', icon: X, run: () => post(`${urlOf(task.id)}/cancel`) };
}
