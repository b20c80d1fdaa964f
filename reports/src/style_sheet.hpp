#pragma once

#include <string_view>

namespace apem::reports {

constexpr std::string_view style_sheet = R"(
:root { --ink: #1c2329; --quiet: #59636e; --rule: #d9dee3; --tint: #f5f7f9; --link: #005a9c; }
* { box-sizing: border-box; }
body { margin: 0; color: var(--ink); background: white; font: 15px/1.5 system-ui, sans-serif; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
nav { position: fixed; inset: 0 auto 0 0; width: 19rem; padding: 1rem; overflow-y: auto;
      background: var(--tint); border-right: 1px solid var(--rule); font-size: 13px; }
nav a { display: block; padding: .12rem 0 .12rem 1.1rem; text-indent: -1.1rem; color: inherit; }
nav h2 { margin: .9rem 0 .2rem; padding: 0; border: 0; color: var(--quiet); font-size: 11px;
         letter-spacing: .06em; text-transform: uppercase; }
main { margin-left: 19rem; padding: 1.5rem 2rem; max-width: calc(1000px + 4rem);
       overflow-wrap: break-word; }
h1 { margin: 0; font-size: 1.7rem; }
h2 { margin: 2.5rem 0 .6rem; padding-top: 1rem; border-top: 1px solid var(--rule); font-size: 1.3rem; }
p, figcaption { max-width: 52rem; }
.question { font-size: 1.05rem; font-style: italic; }
.quiet, .files { color: var(--quiet); font-size: 13px; }
.summary { max-width: none; padding: .7rem 1rem; border-radius: 6px; font-size: 1.1rem; }
.badge { padding: .05rem .5rem; border-radius: 1rem; font-size: 12px; font-weight: 600;
         white-space: nowrap; vertical-align: middle; }
.good { color: #005741; background: #dcf3ea; }
.mixed { color: #6b4a00; background: #fdf0cd; }
.bad { color: #962f00; background: #fde3d5; }
.plain { color: var(--quiet); background: #eceff2; }
.mark { background: none; font-weight: 700; }
figure { margin: 1.5rem 0; }
figure img { display: block; max-width: 100%; }
figcaption { margin-top: .3rem; font-size: 14px; }
.scroll { margin: .5rem 0 1.2rem; overflow-x: auto; }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; border-bottom: 1px solid var(--rule); text-align: left;
         vertical-align: top; }
th { background: var(--tint); }
td a { white-space: nowrap; }
.verdicts td a { white-space: normal; margin-right: .3rem; }
.verdicts td span.study { display: inline-block; width: 24rem; max-width: 100%; vertical-align: top; }
.scorecard table { width: 100%; height: 1px; font-size: 12.5px; }
.scorecard td { height: 100%; padding: 2px; }
.scorecard td > b { display: block; padding: .3rem .5rem; white-space: nowrap; }
.scorecard td div { height: 100%; padding: .3rem .5rem; border-radius: 4px; }
.scorecard td a { display: block; color: inherit; white-space: normal; }
.scorecard td a + a { margin-top: .3rem; }
.summary .badge { font-size: 1rem; }
summary { max-width: 52rem; cursor: pointer; font-size: 14px; }
details { margin: .6rem 0; }
:target { scroll-margin-top: 1rem; }
@media (max-width: 60rem), print { nav { display: none; } main { margin: 0; padding: 1rem; } }
@media print { figure, tr { break-inside: avoid; } }
)";

}  // namespace apem::reports
