// Import this lazily: the plotting library takes longer to load than a small job takes to run.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html, html } from './html.js';

export const COLOURS = [
  '#4269d0',
  '#efb118',
  '#ff725c',
  '#6cc5b0',
  '#3ca951',
  '#ff8ab7',
  '#a463f2',
  '#97bbf5',
  '#9c6b4e',
  '#17607d',
  '#b5bd3c',
];
export const GREY = '#9498a0';
export const INK = '#1c2330';

export type Legend = readonly (readonly [label: string, colour: string])[];

/** Scaling one drawing down to a phone would make its text unreadable, so each chart is drawn at two widths. */
const WIDTHS = { wide: 860, narrow: 350 } as const;

/** A chart as inline SVG. `options` is called for each width; `legend` is also the colour scale. */
export function chart(description: string, legend: Legend, options: (width: number) => Plot.PlotOptions): Html {
  const { document } = parseHTML('<html></html>');
  const color = { domain: legend.map(([label]) => label), range: legend.map(([, colour]) => colour) };
  const drawings = Object.entries(WIDTHS).map(([name, width]) => {
    const common = {
      document,
      width,
      height: 280,
      marginLeft: 52,
      marginTop: 28,
      marginBottom: 42,
    };
    const svg = Plot.plot({ ...common, ...(legend.length > 0 && { color }), ...options(width) });
    return html`<div class="${name}">${new Html(svg.outerHTML)}</div>`;
  });
  const keys = legend.map(([label, colour]) => html`<li><i style="background:${colour}"></i>${label}</li>`);
  return html`<figure><div role="img" aria-label="${description}">${drawings}</div><ul class="legend">${keys}</ul></figure>`;
}
