// Plotly, loaded when the first chart needs it.

import { ApiError } from "./api.js";
import { $, el } from "./dom.js";

const styles = getComputedStyle(document.documentElement);
let loaded;

export const colour = (name) => styles.getPropertyValue(`--${name}`);

/** Plotly reads tags, entities and %{fields} in its labels. Of its tags, the policy allows <br>. */
export const asLabel = (text) => text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const PERCENT_AXIS = { tickformat: ".0%", range: [-0.02, 1.04] };
export const DATE_AXIS = {
  type: "date",
  hoverformat: "%a %-d %b %Y, %H:%M",
  tickformatstops: [
    { dtickrange: [null, 86399e3], value: "%H:%M\n%a %-d %b" },
    { dtickrange: [86399e3, null], value: "%a %-d\n%b %Y" },
  ],
};

export function loadPlotly() {
  loaded ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loaded = null;
      reject(new ApiError(0, { detail: "The charts could not be loaded" }));
    };
    const src = $("meta[name=plotly-script]").content;
    document.head.append(el("script", { src, onload: resolve, onerror }));
  });
  return loaded;
}

/** A figure that draws itself whenever it has a new width, as on first being shown. */
export class Chart {
  #figure;
  #width = 0;

  /** Await `loadPlotly` first. */
  constructor(description) {
    this.node = el("div.chart", { role: "figure", "aria-label": description });
    new ResizeObserver(() => this.node.clientWidth !== this.#width && this.#paint()).observe(
      this.node,
    );
  }

  draw(traces, layout) {
    this.#figure = { traces, layout };
    this.node.style.height = `${layout.height}px`;
    this.#paint();
    return this.node;
  }

  #paint() {
    this.#width = this.node.clientWidth;
    if (!this.#width || !this.#figure) return;
    const { traces, layout } = this.#figure;
    const axis = {
      gridcolor: colour("line"),
      zeroline: false,
      automargin: true,
      fixedrange: true,
      ticklabelstandoff: 6,
    };
    const complete = {
      width: this.#width,
      font: { family: styles.fontFamily, size: 12, color: colour("muted") },
      margin: { l: 8, r: 12, t: 8, b: 8 },
      paper_bgcolor: colour("card"),
      plot_bgcolor: colour("card"),
      hoverlabel: { bgcolor: colour("text"), font: { color: colour("card") }, align: "left" },
      dragmode: false,
      showlegend: false,
      ...layout,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
    };
    // Its toolbar has a button that uploads the chart to Plotly's cloud.
    Plotly.react(this.node, traces, complete, { displayModeBar: false, showTips: false });
  }
}
