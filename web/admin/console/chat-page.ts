import { html, nothing } from 'lit';
import { customElement, query as find, state } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import { KeyRound, MessagesSquare, SquarePen, Type } from 'lucide';
import { acceptDrops } from '../../client/blobs.ts';
import { post, query } from '../../client/http.ts';
import { field, iconButton } from '../../design/controls.ts';
import { LightElement } from '../../design/element.ts';
import { messageOf } from '../../design/errors.ts';
import { icon } from '../../design/icon.ts';
import { empty, failure, loading, notice } from '../../design/states.ts';
import { getWorkspace, type Workspace } from '../api/workloads.ts';
import { named } from '../shared/parts.ts';
import { bar, ending, parameters, targetMenu } from './bar.ts';
import { bubble, question } from './bubbles.ts';
import './chat.css';
import type { Composer } from './composer.ts';
import './composer.ts';
import { Conversation, type Question, textOf } from './conversation.ts';
import { asAdmin, type Attachment, type ConsoleEvent, ConsoleLink, type LinkOptions } from './link.ts';

const guestPath = '/webchat/guest';
const isGuest = location.pathname.toLowerCase().startsWith(guestPath);

/** Output is drawn at most this often, however fast it comes. */
const drawEvery = 40;

@customElement('chat-page')
export class ChatPage extends LightElement {
  @state() private workspace?: Workspace;
  @state() private error?: unknown;
  @state() private isPlain = false;
  @find('.thread') private thread?: HTMLElement;
  @find('chat-composer') private composer?: Composer;

  #conversation = new Conversation();
  #link?: ConsoleLink;
  #agent = '';
  #uploadUrl = '/blobs';
  #isDrawDue = false;
  #isAtEnd = true;

  override connectedCallback(): void {
    super.connectedCallback();
    acceptDrops(this, (files) => this.composer?.attach(files), this.signal);
    addEventListener('beforeunload', (event) => this.#unsent.length > 0 && event.preventDefault());
    if (!isGuest) {
      this.#enterAsAdmin().catch((error: unknown) => this.error = error);
    }
  }

  get #unsent(): Question[] {
    return this.#conversation.outbox.filter(({ refusal }) => !refusal);
  }

  override render() {
    const [link, workspace] = [this.#link, this.workspace];
    const command: [string, string][] = workspace?.chat_command ? [['', workspace.chat_command]] : [];
    const targets = link && workspace ? targetMenu('Who to chat with', [...command, ...named(workspace.agents)], this.#agent) : nothing;
    const actions = !link ? nothing : html`
      <button class="button square quiet" aria-label="Plain text" title="Show replies as plain text" aria-pressed=${this.isPlain}
        @click=${() => this.isPlain = !this.isPlain}>${icon(Type)}</button>
      ${iconButton('End this chat and start another', SquarePen, () => this.#restart())}`;
    return html`${bar('Chat', link, targets, actions)}<main>${link ? this.#chat(link) : this.#door()}</main>`;
  }

  protected override willUpdate(): void {
    const { thread } = this;
    this.#isAtEnd = !thread || thread.scrollHeight - thread.scrollTop - thread.clientHeight < 80;
  }

  protected override updated(): void {
    if (this.#isAtEnd) {
      this.thread?.scrollTo(0, this.thread.scrollHeight);
    }
  }

  /** What stands before a chat has begun. */
  #door() {
    if (isGuest) {
      return html`
        <form class="card door stack" @submit=${this.#enterAsGuest}>
          <div class="state info">${icon(KeyRound)}<strong>This chat has a password</strong></div>
          ${field('Password', html`<input class="input" name="password" type="password" autocomplete="off" required autofocus>`)}
          ${this.error ? notice('danger', messageOf(this.error)) : nothing}
          <button class="button primary">Start chatting</button>
        </form>`;
    }

    const advice = html`Enable an agent, or run <code>ploinky webchat PASSWORD COMMAND</code> to chat with any program.`;
    return this.error ? failure(this.error, () => location.reload())
      : this.workspace ? empty(MessagesSquare, 'Nobody to chat with', advice)
        : loading();
  }

  #chat(link: ConsoleLink) {
    const { turns, outbox, isAwaitingReply } = this.#conversation;
    const isBlank = outbox.length === 0 && link.state !== 'ended' && turns.every((turn) => turn.kind === 'reply' && textOf(turn) === '');
    const intro = `Each message is a line of input for ${this.#agent ? `the cli of ${this.#agent}` : 'the program'}.`;
    return html`
      <div class="thread" role="log" aria-label="Messages" tabindex="0">
        <div class="column">
          ${isBlank ? empty(MessagesSquare, 'Say something', intro) : nothing}
          ${repeat(turns, (turn) => turn, (turn) => bubble(turn, this.isPlain))}
          <div class="typing" aria-hidden="true" ?hidden=${!isAwaitingReply || link.state !== 'connected'}><i></i><i></i><i></i></div>
          ${outbox.map((waiting) => html`${question(waiting, true)}<p class="aside mine">${this.#whyUnsent(waiting, link)}</p>`)}
        </div>
      </div>
      <div class="column foot">
        ${ending(link, 'New chat', () => this.#restart())}
        <chat-composer ?hidden=${link.state === 'ended'} .uploadUrl=${this.#uploadUrl} .send=${this.#send}></chat-composer>
      </div>`;
  }

  #whyUnsent({ refusal }: Question, { state }: ConsoleLink): string {
    return refusal ? `Not sent. ${refusal}` : { ended: 'Not sent', connected: 'Sending' }[state as string] ?? 'Waiting for the connection';
  }

  async #enterAsAdmin(): Promise<void> {
    const workspace = await getWorkspace();
    const first = workspace.agents.find((name) => name === workspace.static_agent) ?? workspace.agents[0];
    const agent = parameters.get('agent') ?? (workspace.chat_command ? '' : first);
    this.workspace = workspace;
    if (agent !== undefined) {
      this.#agent = agent;
      await this.#open(asAdmin('chats'));
    }
  }

  async #enterAsGuest(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    try {
      const password = new FormData(event.target as HTMLFormElement).get('password');
      const { ticket } = await post<{ ticket: string }>(`${guestPath}/ticket`, { password });
      this.#uploadUrl = `${guestPath}/blobs${query({ ticket })}`;
      await this.#open({ path: `${guestPath}/chats`, credentials: { ticket } });
    } catch (error) {
      this.error = error;
    }
  }

  #open(where: Pick<LinkOptions, 'path' | 'credentials'>): Promise<void> {
    this.#link ??= new ConsoleLink({
      ...where,
      request: () => ({ agent: this.#agent, envelope: parameters.has('envelope') }),
      receive: (event) => this.#receive(event),
      changed: () => this.requestUpdate(),
    });
    this.requestUpdate();
    return this.#link.resumeOrStart();
  }

  #receive(event: ConsoleEvent): void {
    this.#conversation.take(event);
    if (event.type === 'ready') {
      // The server knows each by its id, so one that did arrive is not run twice.
      this.#unsent.forEach((waiting) => this.#transmit(waiting));
    }

    if (!this.#isDrawDue) {
      this.#isDrawDue = true;
      setTimeout(() => this.#draw(), drawEvery);
    }
  }

  async #draw(): Promise<void> {
    this.#isDrawDue = false;
    this.requestUpdate();
    await this.updateComplete;
    this.#link?.drawn();
  }

  readonly #send = (text: string, attachments: Attachment[]) => {
    this.#transmit(this.#conversation.queue(text, attachments));
    this.thread?.scrollTo(0, this.thread.scrollHeight);
    this.requestUpdate();
  };

  /** Not before `ready`, when those that were written earlier go first. */
  #transmit({ id, text, attachments }: Question): void {
    if (this.#link?.state === 'connected') {
      this.#link.send({ type: 'input', id, data: text, attachments });
    }
  }

  async #restart(): Promise<void> {
    this.#conversation = new Conversation();
    await this.#link?.start();
    this.composer?.querySelector('textarea')?.focus();
  }
}
