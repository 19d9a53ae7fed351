#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace pwnn::report {

/// The report as it is put together: sections of HTML, and the figures in them.
class Page {
public:
  /// Adds what `fill` writes under a heading, unless that is nothing. If it throws, a note gives the cause.
  void section(const std::string& heading, const std::function<void()>& fill);
  void add(const std::string& html);
  void note(const std::string& text);
  /// An empty drawing is left out.
  void figure(const std::string& title, const std::string& svg);
  /// A slider with one position for each label. It shows that image of the class "frame" in each drawing.
  /// All of it stays hidden in a browser that runs no scripts.
  void slider(const std::vector<std::string>& labels, const std::vector<std::string>& drawings);

  /// `facts` is HTML that goes below the title.
  [[nodiscard]] std::string html(const std::string& title, const std::string& facts) const;
  /// By file name.
  [[nodiscard]] const std::map<std::string, std::string>& figures() const { return figures_; }

private:
  std::string links_;
  std::string sections_;
  std::string current_;
  bool has_slider_ = false;
  std::map<std::string, std::string> figures_;
};

} // namespace pwnn::report
