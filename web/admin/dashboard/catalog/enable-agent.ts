import { html } from 'lit';
import { ApiError, management, path, post, put } from '../../../client/http.ts';
import { field } from '../../../design/controls.ts';
import { dialog } from '../../../design/dialog.ts';
import { toast } from '../../../design/toast.ts';
import { go, textIn } from '../layout.ts';
import { consentBox, needsConsent } from './run-server.ts';

export interface Agent {
  name: string;
  about: string | null;
  image: string | null;
  enabled_as: string[];
  variables: { name: string; required: boolean; is_set: boolean; default: string | null }[];
  error: string | null;
}

interface Privilege {
  agent: string;
  description: string;
  digest: string;
}

/** Asks for the variables that the agent reads, and for consent to what reaches outside its container. */
export function enableAgent(agent: Agent, repo: string): Promise<boolean> {
  const privileges: Privilege[] = [];
  const submit = async (form: FormData) => {
    for (const { name } of agent.variables.filter((variable) => textIn(form, `variable ${variable.name}`) !== '')) {
      await put(management + path`/variables/${name}`, { value: textIn(form, `variable ${name}`) });
    }

    const request = { agent: `${repo}/${agent.name}`, mode: textIn(form, 'mode'), alias: textIn(form, 'alias').trim() };
    const agreed = form.has('consent') ? privileges.map(({ digest }) => digest) : [];
    const enabled = await post<{ name: string; warnings: string[] }>(`${management}/agents`, { ...request, agreed }).catch((error) => {
      const asked = error instanceof ApiError ? error.body.privileges as Privilege[] | undefined : undefined;
      privileges.push(...asked ?? []);
      throw asked ? needsConsent() : error;
    });
    toast(`${enabled.name} is enabled`);
    enabled.warnings.forEach((warning) => toast(warning, 'danger'));
    go('workloads', enabled.name);
  };

  const body = () => html`
    <p class="muted">${agent.about}</p>
    <div class="pair">
      ${field('It may see', html`
        <select class="input" name="mode">
          <option value="isolated">Only its own folder</option>
          <option value="global">The whole workspace</option>
          <option value="devel ${repo}">Its repo</option>
        </select>`)}
      ${field('Alias', html`
        <input class="input" name="alias" placeholder=${agent.name} ?required=${agent.enabled_as.includes(agent.name)}>`)}
    </div>
    ${agent.variables.map((variable) => field(variable.name, html`
      <input class="input mono" name="variable ${variable.name}" type="password" autocomplete="new-password"
        placeholder=${variable.is_set ? 'Set already' : variable.default ?? ''} ?required=${variable.required && !variable.is_set}>`))}
    ${consentBox(privileges.map((one) => `${one.agent} asks to ${one.description}`))}`;
  return dialog({ title: `Run ${agent.name}`, action: 'Run', body, submit });
}
