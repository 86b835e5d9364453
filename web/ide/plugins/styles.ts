/** A component's style sheet, with every selector kept inside its tag. `:host` is the tag itself. */
export function scopedStyles(tag: string, css: string): CSSStyleSheet {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  confine(sheet.cssRules, CSS.escape(tag));
  return sheet;
}

function confine(rules: CSSRuleList, tag: string): void {
  const inside = (selector: string) => {
    const own = selector.replace(/^:host\((.*?)\)|^:host\b|^:root\b/, (_, condition = '') => tag + condition);
    return own.startsWith(tag) && !/[\w-]/.test(own.charAt(tag.length)) ? own : `${tag} ${own}`;
  };

  for (const rule of rules) {
    if (rule instanceof CSSStyleRule) {
      rule.selectorText = rule.selectorText.split(/,\s*(?![^([]*[)\]])/).map(inside).join(', ');
    } else if (rule instanceof CSSGroupingRule) {
      confine(rule.cssRules, tag);
    }
  }
}
