/** Markup that is safe to put in a page as it stands. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A template whose values are escaped unless they are Html already, so users' text stays text. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, k) => part + markupOf(values[k])).join(''));
}

/** The first column names each row; the others hold figures. */
export function table(header: readonly Content[], rows: readonly (readonly Content[])[]): Html {
  const line = ([name, ...cells]: readonly Content[]): Html =>
    html`<tr><th scope="row">${name}</th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`;
  const head = header.map((cell) => html`<th scope="col">${cell}</th>`);
  return html`<div class="table"><table><thead><tr>${head}</tr></thead><tbody>${rows.map(line)}</tbody></table></div>`;
}

/** Headline figures, side by side. */
export function figures(entries: readonly (readonly [label: string, value: string])[]): Html {
  return html`<dl class="figures">${entries.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}
