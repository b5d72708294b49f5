// The one style sheet. Signal colours are Okabe and Ito's, and none of them is the only sign of its meaning.
export const STYLE = `
:root { color-scheme: light; --ink: #1b2733; --soft: #566573; --rule: #d9dfe5; --wash: #f4f6f8;
  --blue: #0072b2; --red: #c24e00; --amber: #e69f00; --green: #007a5a; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
html { -webkit-text-size-adjust: 100%; }
body { margin: 0 auto; padding: 2rem 1.25rem; max-width: 58rem; background: #fff; color: var(--ink);
  font: 15px/1.5 -apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif;
  overflow-wrap: anywhere; }
h1 { margin: .9rem 0 .6rem; font-size: 1.7rem; line-height: 1.2; letter-spacing: -.01em; }
h2 { margin: 2.2rem 0 .7rem; font-size: 1.15rem; }
h3 { margin: 1.1rem 0 .3rem; font-size: 1rem; }
p, ul { margin: .5rem 0; }
ul { padding-left: 1.2rem; }
code, pre { font: .86em/1.5 ui-monospace, Consolas, "Liberation Mono", monospace; }
pre { margin: .5rem 0; padding: .7rem .9rem; border-radius: 6px; background: var(--wash); white-space: pre-wrap; }
code.sum { display: block; color: var(--soft); font-size: .74rem; }
@media (min-width: 50rem) { code.sum { white-space: nowrap; } }
details details { margin-left: 1.2rem; }
code.flag { white-space: nowrap; }
summary { padding: .5rem 0; color: var(--blue); cursor: pointer; }
footer { margin-top: 2.5rem; padding-top: .7rem; border-top: 1px solid var(--rule); }
.masthead { display: flex; flex-wrap: wrap; gap: .4rem 1rem; justify-content: space-between; align-items: center;
  padding-bottom: .7rem; border-bottom: 2px solid var(--ink); color: var(--soft); font-size: .9rem; }
.masthead b { color: var(--ink); }
.good { --tone: var(--green); --tint: #e6f4ef; }
.doubtful { --tone: #8a5a00; --tint: #fdf3dc; }
.bad { --tone: var(--red); --tint: #fcece2; }
.status { padding: .15rem .75rem; border: 1px solid; border-radius: 1rem; background: var(--tint); color: var(--tone);
  font-weight: 600; }
.lead { font-size: 1.05rem; }
.aside, footer, figcaption { color: var(--soft); font-size: .87rem; }
.callout { margin: .6rem 0; padding: .3rem .9rem; border-left: 4px solid var(--tone); background: var(--tint); }
.tiles { display: flex; flex-wrap: wrap; gap: .6rem; margin: 1.1rem 0; }
.tiles div { flex: 1 1 6rem; min-width: min-content; padding: .55rem .85rem; border-radius: 6px; background: var(--wash); }
.tiles div.bad, .tiles div.doubtful { background: var(--tint); color: var(--tone); }
.tiles b { display: block; font-size: 1.5rem; line-height: 1.25; white-space: nowrap; }
.tiles span { display: block; font-size: .85rem; line-height: 1.35; }
table { width: 100%; border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .9rem .35rem 0; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top; }
th:last-child, td:last-child { padding-right: 0; }
th { color: var(--soft); font-weight: 600; overflow-wrap: normal; vertical-align: bottom; }
th.figure, td.figure { text-align: right; }
td:first-child:not([class]) { min-width: 9rem; }
td.figure, td.word { white-space: nowrap; }
dl { display: grid; grid-template-columns: minmax(0, 11rem) minmax(0, 1fr); margin: .4rem 0; font-size: .9rem; }
dt, dd { margin: 0; padding: .3rem 0; border-bottom: 1px solid var(--rule); }
dt { padding-right: .9rem; color: var(--soft); }
figure { margin: 0; }
.panels { display: flex; flex-wrap: wrap; gap: .4rem 1.6rem; }
.panels > * { flex: 1 1 17rem; }
.panels > figure { max-width: 22rem; }
.candidates { display: grid; grid-template-columns: repeat(auto-fit, minmax(16rem, 1fr)); gap: .4rem 1.4rem; }
.panels dl { grid-template-columns: minmax(0, 7rem) minmax(0, 1fr); }
.candidates figure { display: grid; grid-row: span 3; grid-template-rows: subgrid; gap: 0; max-width: 28rem; }
.candidates .map { font-size: 13px; }
.candidates h3 { align-self: end; font-size: .93rem; }
figcaption { margin-top: .3rem; }
.map { display: block; width: 100%; height: auto; border: 1px solid #9aa7b3; background: #fbfcfd; font-size: 11.5px; }
.map path, .key path { vector-effect: non-scaling-stroke; stroke-linejoin: round; }
.map text { fill: var(--soft); stroke: #fff; stroke-width: .28em; stroke-linejoin: round; paint-order: stroke; }
.map text.name { fill: var(--ink); font-weight: 600; }
.map text.fault { fill: var(--red); font-weight: 700; }
.graticule { fill: none; stroke: #566573; stroke-opacity: .18; }
.bar, .arrow, .halo, .cross, .dots, .line, .edge, .box { fill: none; stroke-linecap: round; }
.bar { stroke: var(--ink); stroke-width: 2; }
.halo { stroke: #fff; stroke-width: 4; }
.arrow { stroke: var(--ink); stroke-width: 1.5; }
.cross { stroke: var(--red); stroke-width: 2.5; }
.added, .changed, .coast, .border { fill: none; }
.added { stroke: var(--green); stroke-width: 2.5; }
.changed { stroke: var(--blue); stroke-width: 1.5; }
.coast { stroke: #7fa3bd; stroke-width: .9; }
.border { stroke: #8d8496; stroke-width: .9; stroke-dasharray: 4 2; }
.kept { color: var(--blue); }
.filtered { color: #98a3ad; }
.rejected { color: var(--red); }
.area { fill: currentColor; fill-opacity: .22; fill-rule: evenodd; stroke: currentColor; stroke-width: .8; }
.line { stroke: currentColor; stroke-width: 1.5; }
.dots { stroke: currentColor; stroke-width: 7; }
.dots.many { stroke-width: 3.5; }
.box { stroke: var(--blue); stroke-dasharray: 4 3; }
.covered { fill: #f0f7f1; }
.uncovered { fill: #e3e6e9; shape-rendering: crispEdges; }
.edge { stroke: var(--green); stroke-width: 1.2; }
.edge.target { stroke: var(--ink); stroke-width: .8; }
.edge.outline { stroke: #9aa7b3; stroke-width: .8; }
.sites { color: var(--ink); }
.legend { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; margin: .5rem 0 .2rem; padding: 0; list-style: none;
  color: var(--ink); font-size: .87rem; }
.key { width: 24px; height: 14px; margin-right: .35rem; vertical-align: -2px; }
.ramp { display: block; width: 100%; max-width: 27rem; margin-top: .6rem; fill: var(--ink); font-size: 11px; }
@media screen and (max-width: 640px) {
  body { padding: 1rem .9rem; }
  h1 { font-size: 1.35rem; }
  .map.wide { font-size: 23px; }
  .map.wide .arrow { stroke-width: 1; }
  .map.wide .halo { stroke-width: 2.5; }
  .map.wide .minor { display: none; }
  dl { grid-template-columns: minmax(0, 7rem) minmax(0, 1fr); }
  thead { display: none; }
  table, tbody, tr { display: block; }
  tr { padding: .45rem 0; border-bottom: 1px solid var(--rule); }
  td, td.figure, td.word { display: grid; grid-template-columns: 7rem minmax(0, 1fr); padding: .05rem 0; border: 0;
    text-align: left; white-space: normal; }
  td::before { content: attr(data-label); padding-right: .6rem; color: var(--soft); font-weight: 400; }
  td:first-child { font-weight: 600; }
  td .aside { font-weight: 400; }
  td:empty { display: none; }
}
@media screen { .table { overflow-x: auto; } }
@page { margin: 16mm; }
@media print {
  html { font-size: 12px; }
  body { max-width: none; padding: 0 2px; font-size: 12px; }
  .panels > figure { max-width: 17rem; }
  h2, h3 { break-after: avoid; }
  figure, tr, dl, pre, .callout, .tiles { break-inside: avoid; }
}
`;
