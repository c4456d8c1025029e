"""The style sheet that every widget carries, for light and dark pages."""

from censkit.drawing import COLOURS

_LIGHT, _DARK = (
    "".join(f"--ck-{name}:{pair[side]};" for name, pair in COLOURS.items()) for side in (0, 1)
)

_RULES = """
.ck-widget {max-width:980px; width:100%; box-sizing:border-box; padding:2px 4px; overflow:visible;
  color:var(--ck-ink); container-type:inline-size}
.ck-widget .widget-html, .ck-widget .widget-html-content {margin:0; min-width:0; line-height:1.4;
  color:var(--ck-ink)}
.ck-widget .widget-html-content {width:100%}
.ck-widget .widget-box {overflow:visible}
.ck-widget .ck-hidden {display:none !important}

.ck-plot {display:block; width:100%; font-size:12.5px; stroke-linecap:round; stroke-linejoin:round;
  font-family:var(--jp-ui-font-family, sans-serif)}
.ck-plot text {fill:var(--ck-ink)}
.ck-plot .ck-tick {fill:var(--ck-muted); font-size:12px}
.ck-plot .ck-title {font-weight:600; font-size:13px}
.ck-halo {paint-order:stroke; stroke:var(--ck-paper); stroke-width:3px}
.ck-grid {stroke:var(--ck-grid); fill:none}
.ck-axis {stroke:var(--ck-muted); fill:none}
.ck-legend {display:flex; flex-wrap:wrap; gap:0 14px; justify-content:center; min-height:20px;
  font-size:12.5px; font-variant-numeric:tabular-nums}
.ck-legend span {display:inline-flex; align-items:center; gap:5px}
.ck-legend svg {width:24px; height:16px; flex:none; stroke-linecap:round}
.ck-caption {font-size:14px; min-height:2.8em; margin:4px 0; padding:0 10px; display:flex;
  align-items:center; border-left:3px solid var(--ck-blue); overflow-wrap:anywhere}
.ck-problem {display:flex; align-items:center; justify-content:center; box-sizing:border-box;
  margin-bottom:20px; padding:1em 12%; font-size:15px; border:1px dashed var(--ck-muted);
  border-radius:6px; white-space:pre-wrap; overflow-wrap:anywhere}

@media (prefers-reduced-motion:no-preference) {
  .ck-animate .ck-grow {animation:ck-grow .35s linear both}
  .ck-animate .ck-pop {animation:ck-appear .12s .33s both}
  .ck-animate .ck-follow {animation:ck-appear .2s .6s both}
}
@keyframes ck-grow {from {clip-path:inset(-9px 100% -9px 0)} to {clip-path:inset(-9px 0 -9px 0)}}
@keyframes ck-appear {from {opacity:0}}

.ck-row {display:flex; flex-flow:row wrap; align-items:center; gap:2px 4px; margin:2px 0}
.ck-widget .ck-row > * {width:auto; margin:0}
.ck-widget .jupyter-button {width:auto; padding:0 11px; border-radius:4px}
.ck-widget .ck-row > .widget-toggle-buttons {display:flex; flex-flow:row nowrap;
  align-items:center}
.ck-widget .widget-toggle-buttons > .widget-label {flex:none; margin-right:6px}
.ck-widget .widget-dropdown > select {appearance:auto; background-image:none; padding-right:0}
.ck-widget .widget-toggle-buttons .jupyter-button {margin:0 2px}
.ck-widget .jupyter-button.mod-active {background:var(--ck-blue); color:var(--ck-paper);
  box-shadow:none}
.ck-stops .widget-readout {pointer-events:none; -webkit-user-modify:read-only}
.ck-widget .ck-play {min-width:88px}
.ck-widget .widget-label {width:auto; max-width:none; overflow:visible}
.ck-widget .ck-row > .widget-slider {flex:1 1 230px; margin:0 6px}
.ck-widget .ck-row > .widget-checkbox, .ck-widget .ck-row > .widget-dropdown {margin:0 6px}
.ck-widget .ck-row .widget-readout {min-width:34px; width:auto}
.ck-widget .ck-row input[type=number] {width:78px; flex:none}
.ck-widget .ck-row > .ck-status {flex:1 1 0; margin:0 8px; font-size:12px}
.ck-status div div {white-space:nowrap; overflow:hidden; text-overflow:ellipsis}
.ck-status progress {width:70px; margin-right:6px; vertical-align:middle}

.ck-widget .ck-controls {display:grid; gap:2px 18px; margin:2px 0; align-items:end;
  grid-template-columns:repeat(auto-fill, minmax(185px, 1fr))}
.ck-widget .ck-controls > * {width:auto; min-width:0; height:auto; margin:0}
.ck-controls > .widget-slider, .ck-controls > .widget-dropdown, .ck-controls > .widget-text,
.ck-controls > .widget-textarea {display:grid; grid-template-columns:minmax(0, 1fr) auto}
.ck-widget .ck-controls .widget-label {grid-area:1/1; text-align:left; margin:0; height:auto;
  line-height:18px; white-space:normal; font-size:12.5px}
.ck-widget .ck-controls .widget-readout {grid-area:1/2; min-width:0; width:auto; height:18px;
  line-height:18px; margin:0; font-weight:600; text-align:right; box-shadow:none}
.ck-widget .ck-controls .slider-container {grid-area:2/1/3/3; height:25px; margin:0 8px;
  display:grid; align-items:center}
.ck-widget .widget-slider .noUi-handle {background:var(--ck-blue); border-color:var(--ck-paper)}
.ck-widget .widget-slider [disabled] .noUi-handle {background:var(--ck-muted)}
.ck-widget .ck-controls select, .ck-widget .ck-controls .widget-text input {grid-area:2/1/3/3;
  width:100%; height:25px; line-height:normal; padding-top:0; padding-bottom:0}
.ck-widget .ck-controls textarea {grid-area:2/1/3/3; width:100%}
.ck-widget .ck-controls > .ck-wide {grid-column:1/-1}
.ck-widget .widget-checkbox label {white-space:normal; line-height:1.2; align-self:center;
  display:flex; align-items:center; overflow:visible}
.ck-widget .ck-controls > .widget-checkbox {min-height:25px}
.ck-widget :focus-visible {outline:2px solid var(--ck-blue) !important; outline-offset:1px}

.ck-details {font-size:13px; overflow-wrap:anywhere}
.ck-details table {border-collapse:collapse; margin:4px 0; font-variant-numeric:tabular-nums}
.ck-details caption {text-align:left; font-weight:600; caption-side:top; color:inherit}
.ck-details th, .ck-details td {padding:1px 9px; text-align:right;
  border-bottom:1px solid var(--ck-grid)}
.ck-details th:first-child, .ck-details td:first-child {text-align:left; padding-left:0}
.ck-details p {margin:3px 0; color:var(--ck-muted)}
.ck-widget pre.ck-code {margin:4px 0; padding:8px 10px; white-space:pre-wrap; font-size:12.5px;
  line-height:1.45; word-break:normal; overflow-wrap:anywhere; user-select:text; border-radius:4px;
  color:var(--ck-ink); background:var(--jp-layout-color2, var(--ck-grid))}
"""

STYLE_SHEET = (
    f"<style>.ck-widget {{{_LIGHT}}}"
    f'[data-jp-theme-light="false"] .ck-widget, .vscode-dark .ck-widget {{{_DARK}}}'
    f"{_RULES}</style>"
)
