#include "io/report/page.hpp"

#include "base/wording.hpp"
#include "io/report/markup.hpp"

namespace pwnn::report {
namespace {

constexpr const char* style_sheet = R"(
* { box-sizing: border-box; }
body { margin: 0; background: #f3f5f7; color: #1f2933; font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; }
header, main, nav div { max-width: 1200px; margin: auto; padding: 0 20px; }
h1 { margin: 28px 0 6px; font-size: 28px; overflow-wrap: anywhere; }
h2 { flex: 100%; margin: 0; font-size: 19px; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 14px; margin: 0 0 14px; font-size: 13px; }
dt { color: #52606d; }
dd { margin: 0; overflow-wrap: anywhere; }
nav { position: sticky; top: 0; background: #f3f5f7; border-bottom: 1px solid #d9dee4; }
nav a { display: inline-block; padding: 8px 20px 8px 0; color: #005a8e; text-decoration: none; }
a:hover { text-decoration: underline; }
section { display: flex; flex-wrap: wrap; gap: 12px 20px; margin: 18px 0; padding: 20px 24px; background: #fff;
  border: 1px solid #d9dee4; border-radius: 8px; scroll-margin-top: 50px; }
section > p, section > pre, section > details, .scroll { flex: 100%; min-width: 0; margin: 0; }
.note { color: #52606d; font-size: 13px; }
.scroll { overflow-x: auto; }
figure { max-width: 100%; margin: 0; break-inside: avoid; }
figure svg { display: block; max-width: 100%; height: auto; }
figcaption { font-size: 11px; text-align: right; }
figcaption a { color: #616e7c; text-decoration: none; }
table { min-width: 60%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
caption { padding: 6px 0; font-weight: 600; text-align: left; }
th, td { padding: 6px 26px 6px 0; border-bottom: 1px solid #e8ebef; text-align: left; white-space: nowrap; }
th { border-color: #8a939e; color: #52606d; font-size: 13px; }
details td { font-size: 13px; white-space: normal; }
details p { margin: 6px 0; }
summary { cursor: pointer; }
.badge { padding: 1px 9px; border-radius: 10px; font-size: 13px; white-space: nowrap; }
.good { background: #d9ecf8; color: #004d79; }
.warning { background: #fde7cf; color: #803800; }
.quiet { background: #e8ebef; color: #3e4c59; }
pre { padding: 14px; overflow-x: auto; background: #f7f8fa; border-radius: 6px; font-size: 13px; }
.slider { flex: 100%; min-width: 0; }
.slider div { display: flex; flex-wrap: wrap; gap: 12px 20px; }
.slider p { display: flex; align-items: center; gap: 14px; max-width: 760px; margin: 0 0 8px; }
.slider button { width: 70px; }
.slider input { flex: 1; min-width: 0; }
.slider output { width: 110px; font-variant-numeric: tabular-nums; }
@media print { nav, figcaption, .slider { display: none; } body { background: #fff; }
  section { border: 0; padding: 0; } }
)";

constexpr const char* slider_script = R"js(
for (const slider of document.querySelectorAll(".slider")) {
  const range = slider.querySelector("input");
  const button = slider.querySelector("button");
  const labels = slider.dataset.labels.split(";");
  const show = () => {
    slider.querySelector("output").textContent = labels[range.value];
    for (const drawing of slider.querySelectorAll("svg")) {
      drawing.querySelectorAll(".frame").forEach((frame, index) => {
        frame.setAttribute("display", index === range.valueAsNumber ? "inline" : "none");
      });
    }
  };
  let timer = 0;
  const play = (plays) => {
    clearInterval(timer);
    timer = plays && setInterval(() => {
      range.value = (range.valueAsNumber + 1) % labels.length;
      show();
    }, 120);
    button.textContent = plays ? "Pause" : "Play";
  };
  button.onclick = () => play(!timer);
  range.oninput = () => {
    play(false);
    show();
  };
  show();
  slider.hidden = false;
}
)js";

// The policy keeps the page offline, whatever text it shows. The only script that may run is that with this SHA-256.
constexpr const char* metadata = R"(<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline';
  script-src 'sha256-jJ3Bpw6bmyD8AgbXQmVbpeW99PcX2p3PquQ7z/URLHI='">
)";

} // namespace

void Page::section(const std::string& heading, const std::function<void()>& fill) {
  current_.clear();
  try {
    fill();
  } catch (const std::exception& error) {
    note(std::string("Not drawn: ") + error.what());
  }
  if (!current_.empty()) {
    links_ += element("a href=\"#" + slug(heading) + '"', xml_text(heading));
    sections_ +=
        element("section id=\"" + slug(heading) + '"', element("h2", xml_text(heading)) + '\n' + current_) + '\n';
  }
}

void Page::add(const std::string& html) {
  current_ += html + '\n';
}

void Page::note(const std::string& text) {
  add(element(R"(p class="note")", xml_text(text)));
}

void Page::figure(const std::string& title, const std::string& svg) {
  if (svg.empty()) {
    return;
  }
  std::string file = slug(title) + ".svg";
  for (int number = 2; figures_.contains(file); ++number) {
    file = slug(title) + "-" + std::to_string(number) + ".svg";
  }
  figures_[file] = svg;
  add(element("figure", svg + element("figcaption", element("a href=\"figures/" + file + '"', file))));
}

void Page::slider(const std::vector<std::string>& labels, const std::vector<std::string>& drawings) {
  if (drawings.empty()) {
    return;
  }
  has_slider_ = true;
  const std::string range = R"(<input type="range" aria-label="time" max=")" + std::to_string(labels.size() - 1) +
                            R"(" value=")" + std::to_string(labels.size() / 2) + "\">";
  std::string figures;
  for (const std::string& svg : drawings) {
    figures += element("figure", svg);
  }
  add(element(R"(div class="slider" hidden data-labels=")" + xml_text(joined(labels, ";")) + '"',
              element("p", element("button", "Play") + range + element("output", "")) + element("div", figures)));
}

std::string Page::html(const std::string& title, const std::string& facts) const {
  const std::string head = metadata + element("title", xml_text(title)) + element("style", style_sheet);
  const std::string body = element("header", element("h1", xml_text(title)) + facts) +
                           element("nav", element("div", links_)) + element("main", sections_) +
                           (has_slider_ ? element("script", slider_script) : "");
  return "<!DOCTYPE html>\n" + element(R"(html lang="en")", element("head", head) + element("body", body)) + '\n';
}

} // namespace pwnn::report
