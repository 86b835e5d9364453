import { management, post, proof, query, remove, renewLogin } from '../../client/http.ts';
import { messageOf } from '../../design/errors.ts';

export interface Attachment {
  id: string;
  filename: string | null;
  mime: string;
  size: number;
  downloadUrl: string;
}

export type ConsoleEvent =
  | { type: 'ready'; end: number }
  | { type: 'output'; at: number; data: string }
  | { type: 'message'; at: number; id: string | null; data: string; attachments: Attachment[] }
  | { type: 'exit'; at: number; code?: number; reason?: string }
  | { type: 'taken'; id: string }
  | { type: 'error'; message: string; id: string | null }
  | { type: 'gap' | 'gone' | 'pong' };

export type LinkState = 'connecting' | 'connected' | 'reconnecting' | 'ended';

export interface LinkOptions {
  /** Where sessions are made, and what lets this page in there. */
  path: string;
  credentials: Record<string, string | undefined>;
  /** The body that starts a session. */
  request: () => object;
  receive: (event: ConsoleEvent) => void;
  changed: () => void;
}

export const asAdmin = (kind: 'terminals' | 'chats') => ({ path: `${management}/${kind}`, credentials: { ploinky_proof: proof } });

const pingEvery = 10_000;
const longestPause = 5000;

/** A quarter of what the server sends before it waits. */
const ackEvery = 16 * 1024;

/**
 * A page's session on the server, whose id is kept in the address so that a reload comes back to it.
 * The socket is opened again whenever it drops, from the last event that came.
 */
export class ConsoleLink {
  state: LinkState = 'connecting';
  /** Why it has ended. */
  ending = '';
  /** Whether the session began before this page did. */
  isResumed = false;

  #id = '';
  #socket?: WebSocket;
  #after = 0;
  #acknowledged = 0;
  #failures = 0;
  #isPinged = false;
  #retry?: number;

  constructor(private readonly options: LinkOptions) {
    setInterval(() => this.#ping(), pingEvery);
    addEventListener('online', () => this.state === 'reconnecting' && this.#connect());
  }

  async resumeOrStart(): Promise<void> {
    this.#id = /^#([0-9a-f]{32})$/.exec(location.hash)?.[1] ?? '';
    this.isResumed = this.#id !== '';
    await (this.isResumed ? this.#connect() : this.start());
  }

  /** Starts a session, and ends the one before. */
  async start(): Promise<void> {
    const before = this.#id;
    this.#drop();
    [this.#id, this.#after, this.isResumed] = ['', 0, false];
    this.#become('connecting');
    try {
      await (before && remove(this.#url(`/${before}`)));
      this.#id = (await post<{ id: string }>(this.#url(''), this.options.request())).id;
      history.replaceState(null, '', `#${this.#id}`);
      this.#connect();
    } catch (error) {
      this.#end(messageOf(error));
    }
  }

  /** Whether it could be sent now. */
  send(message: object): boolean {
    const isOpen = this.#socket?.readyState === WebSocket.OPEN;
    if (isOpen) {
      this.#socket?.send(JSON.stringify(message));
    }

    return isOpen;
  }

  /** Says that the page has drawn all up to an event. The server sends only so far ahead, which is what keeps a flood in check. */
  drawn(at = this.#after): void {
    if (at - this.#acknowledged >= ackEvery && at <= this.#after) {
      this.send({ type: 'ack', at: this.#acknowledged = at });
    }
  }

  #url(below: string, parameters = {}): string {
    return `${this.options.path}${below}${query({ ...this.options.credentials, ...parameters })}`;
  }

  #connect(): void {
    this.#drop();
    this.#acknowledged = this.#after;
    const address = location.origin.replace('http', 'ws') + this.#url(`/${this.#id}`, { after: this.#after, ack: true });
    const socket = this.#socket = new WebSocket(address);
    socket.onmessage = ({ data }: MessageEvent<string>) => this.#receive(JSON.parse(data) as ConsoleEvent);
    socket.onclose = () => this.#lost();
  }

  #receive(event: ConsoleEvent): void {
    this.#isPinged = false;
    this.#after = 'at' in event ? event.at : this.#after;
    if (event.type === 'ready') {
      this.#failures = 0;
      this.#become('connected');
    } else if (event.type === 'exit') {
      this.#end(event.reason ?? (event.code ? `The program has ended with code ${event.code}.` : 'The program has ended.'));
    } else if (event.type === 'gone' && this.state === 'connecting' && this.isResumed) {
      void this.start();
    } else if (event.type === 'gone') {
      this.#end('The session has ended: this page was away too long, or Ploinky was restarted.');
    }

    this.options.receive(event);
  }

  /** A connection can die without closing, as when a laptop changes networks. */
  #ping(): void {
    if (this.#isPinged) {
      this.#lost();
    } else if (this.#socket) {
      this.#isPinged = true;
      this.send({ type: 'ping' });
    }
  }

  #lost(): void {
    this.#drop();
    this.#become('reconnecting');
    this.#retry = window.setTimeout(() => this.#connect(), Math.min(longestPause, 200 * 2 ** this.#failures++));

    // A browser does not say why a socket was refused.
    if (this.#failures > 1) {
      void renewLogin();
    }
  }

  #end(why: string): void {
    this.#drop();
    this.ending = why;
    this.#become('ended');
  }

  #drop(): void {
    clearTimeout(this.#retry);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }

    [this.#socket, this.#isPinged] = [undefined, false];
  }

  #become(state: LinkState): void {
    this.state = state;
    this.options.changed();
  }
}
