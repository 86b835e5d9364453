import { get, management } from '../../client/http.ts';

export type WorkloadState = 'starting' | 'running' | 'unhealthy' | 'stopping' | 'stopped' | 'error' | 'idle';

export interface Workload {
  name: string;
  package: string | null;
  url: string;
  status: WorkloadState;
  status_context: string | null;
  isolation: 'container' | 'not isolated' | 'built in' | 'remote' | null;
  /** Null for an MCP server. */
  repo: string | null;
  container: string | null;
  restarts: number;
  started_at: string | null;
  transport_type: string;
  group: string;
}

export interface Usage {
  name: string;
  cpu_percent: number | null;
  memory_bytes: number;
}

export interface Workspace {
  name: string;
  version: string;
  auth: 'local' | 'token' | 'oidc';
  agents: string[];
  static_agent: string | null;
  chat_command: string | null;
  aspire_url: string | null;
}

export interface Group {
  name: string;
  registered_clients: string[];
}

export const getWorkspace = (signal?: AbortSignal) => get<Workspace>(`${management}/workspace`, signal);

export async function listWorkloads(signal?: AbortSignal): Promise<Workload[]> {
  return (await get<{ workloads: Workload[] }>(`${management}/workloads?all=true`, signal)).workloads;
}

export async function listUsage(signal: AbortSignal): Promise<Map<string, Usage>> {
  const { workloads } = await get<{ workloads: Usage[] }>(`${management}/usage`, signal);
  return new Map(workloads.map((usage) => [usage.name, usage]));
}

export async function listGroups(signal?: AbortSignal): Promise<Group[]> {
  return (await get<{ groups: Group[] }>(`${management}/groups`, signal)).groups;
}

export const isAgent = (workload: Workload) => workload.repo !== null && workload.isolation !== 'built in';
