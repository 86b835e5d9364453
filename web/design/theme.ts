import { customElement } from 'lit/decorators.js';
import { Moon, Sun } from 'lucide';
import { iconButton } from './controls.ts';
import { LightElement } from './element.ts';

const key = 'ploinky.theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

/** Raises `change` when the theme does, in this tab or another. */
export const theme = new EventTarget();

export function isDark(): boolean {
  const chosen = localStorage.getItem(key);
  return chosen ? chosen === 'dark' : systemIsDark.matches;
}

/** Choosing the system's own theme goes back to following the system. */
function toggle(): void {
  if (isDark() === systemIsDark.matches) {
    localStorage.setItem(key, isDark() ? 'light' : 'dark');
  } else {
    localStorage.removeItem(key);
  }

  apply();
}

function apply(): void {
  document.documentElement.dataset.theme = isDark() ? 'dark' : 'light';
  theme.dispatchEvent(new Event('change'));
}

@customElement('ui-theme-switch')
export class ThemeSwitch extends LightElement {
  override connectedCallback(): void {
    super.connectedCallback();
    theme.addEventListener('change', () => this.requestUpdate(), { signal: this.signal });
  }

  override render() {
    return isDark() ? iconButton('Use the light theme', Sun, toggle) : iconButton('Use the dark theme', Moon, toggle);
  }
}

systemIsDark.addEventListener('change', apply);
addEventListener('storage', (event) => event.key === key && apply());
apply();
