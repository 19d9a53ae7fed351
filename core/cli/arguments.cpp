#include "cli/commands.hpp"
#include "pwnn/error.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <charconv>
#include <iostream>

namespace pwnn::cli {
namespace {

constexpr const char* examples = R"text(Examples:
  pwnn-run heat.toml                                    solve, into a new folder under runs/
  pwnn-run heat.toml --method particlewnn --method pinn --seed 0 --seed 1 --seconds 30
  pwnn-run heat.toml --out runs/heat --resume           go on after an interruption
  pwnn-run check heat.toml                              show how the recipe was understood
  pwnn-run eval runs/heat --points probes.csv --expr "dx(u)"
  pwnn-run export runs/heat --to heat.vtu
  pwnn-run new-plugin my_pde && pwnn-run my_pde.toml

Exit codes: 0 some run converged, 3 none did, 2 bad input, 1 any other failure, 128 + n after signal n.)text";

template <class Integer> Integer whole_number(const std::string& option, const std::string& text, Integer least) {
  Integer value = 0;
  const char* end = text.data() + text.size();
  if (const auto [stop, error] = std::from_chars(text.data(), end, value);
      error != std::errc() || stop != end || value < least) {
    throw InputError(option + " needs a whole number from " + std::to_string(least) + ", not '" + text + "'");
  }
  return value;
}

using Use = std::function<void(const std::string&)>;

CLI::Option* add(CLI::App& app, const std::string& name, const std::string& value, const std::string& help,
                 const Use& use) {
  return app.add_option(name, CLI::callback_t(), help)->type_name(value)->each([use](const std::string& text) {
    use(text);
  });
}

CLI::Option* repeatable(CLI::Option* option) {
  return option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

template <class Target> Use store(Target& target) {
  return [&target](const std::string& text) { target = text; };
}

template <class Item> Use append(std::vector<Item>& list) {
  return [&list](const std::string& text) { list.emplace_back(text); };
}

void add_common(CLI::App& app, Arguments& arguments) {
  repeatable(add(app, "--plugins", "DIR", "Seek plugins here first (repeatable)", append(arguments.plugins)));
  app.add_flag("-v,--verbose", arguments.verbose, "Log the automatic choices too");
  app.add_flag("-q,--quiet", arguments.quiet, "Log only warnings");
}

void add_recipe(CLI::App& app, ComparisonRequest& request) {
  Overrides& overrides = request.overrides;
  add(app, "RECIPE", "", "A TOML file that states the problem", store(request.recipe));
  repeatable(add(app, "--method", "NAME", "Instead of the recipe's methods (repeatable)", append(overrides.methods)));
  repeatable(add(app, "--seed", "N", "Instead of the recipe's seeds (repeatable)", [&](const std::string& text) {
    overrides.seeds.push_back(whole_number<std::int64_t>("--seed", text, 0));
  }));
  repeatable(add(app, "--set", "KEY=VALUE", "Change any key of the recipe, as in define.nu=0.01 (repeatable)",
                 append(overrides.assignments)));
  const auto add_run_key = [&](const std::string& key, const std::string& value, const std::string& help) {
    add(app, "--" + key, value, help, [&overrides, key](const std::string& text) {
      overrides.assignments.push_back("run." + key + "=" + text);
    })->take_last();
  };
  add_run_key("seconds", "S", "Each run's wall-clock budget");
  add_run_key("steps", "N", "Each run's budget of steps");
  add_run_key("threads", "N", "By default, the cores available");
  add_run_key("engine", "simd|torch", "By default simd");
  add_run_key("device", "cpu|cuda", "By default cpu; cuda needs the torch engine");
}

void add_solve(CLI::App& app, Arguments& arguments) {
  ComparisonRequest& request = arguments.comparison;
  add_recipe(app, request);
  add(app, "--out", "DIR", "Where results go. By default a new folder under runs/", store(request.out));
  CLI::Option* resume = app.add_flag_callback(
      "--resume", [&] { request.earlier = Earlier::Resume; }, "Continue the runs in that folder");
  app.add_flag_callback(
         "--overwrite", [&] { request.earlier = Earlier::Overwrite; }, "Replace the results in that folder")
      ->excludes(resume);
  add(app, "--split", "particles|runs|none", "What MPI ranks divide. With none, each runs alone",
      [&](const std::string& text) {
        if (text != "particles" && text != "runs" && text != "none") {
          throw InputError("--split takes particles, runs or none, not '" + text + "'");
        }
        request.split = text == "runs" ? Split::Runs : Split::Particles;
        arguments.is_alone = text == "none";
      });
  app.add_flag_callback(
      "--no-report", [&] { arguments.report = false; }, "Write no report.html");
}

void add_run_choice(CLI::App& app, Arguments& arguments) {
  RunChoice& choice = arguments.choice;
  add(app, "DIR", "", "An output folder, or one run's folder in it", store(arguments.folder))->required();
  add(app, "--method", "NAME", "The run's method", store(choice.method));
  add(app, "--seed", "N", "The run's seed",
      [&](const std::string& text) { choice.seed = whole_number<std::uint64_t>("--seed", text, 0); });
  add(app, "--point", "N", "The run's point of the sweep, from 0",
      [&](const std::string& text) { choice.point = whole_number("--point", text, 0); });
  repeatable(
      add(app, "--at", "AXIS=VALUE", "Hold a coordinate or parameter fixed (repeatable)", append(arguments.fixed)));
  repeatable(add(app, "--expr", "EXPRESSION", "A further column, such as \"dx(u)\" (repeatable)",
                 append(arguments.expressions)));
}

void add_eval(CLI::App& app, Arguments& arguments) {
  add_run_choice(app, arguments);
  add(app, "--points", "FILE", "A table with a column for each coordinate", store(arguments.points));
  add(app, "--decimal", ".|,", "The table's decimal mark, where that is ambiguous", store(arguments.decimal));
  add(app, "--sheet", "NAME", "The sheet of a workbook that has several", store(arguments.sheet));
}

void add_export(CLI::App& app, Arguments& arguments) {
  add_run_choice(app, arguments);
  add(app, "--to", "FILE", "Its extension gives the format: vtu, csv, npy, onnx, pt, md or tex",
      store(arguments.target))
      ->required();
  add(app, "--resolution", "N", "Grid points along the longest axis of space",
      [&](const std::string& text) { arguments.resolution = whole_number("--resolution", text, 2); });
  add(app, "--times", "N", "Moments in a time series",
      [&](const std::string& text) { arguments.times = whole_number("--times", text, 2); });
  app.add_flag("--overwrite", arguments.overwrite, "Replace the file if it exists");
}

Command print(const std::string& text) {
  return [text](const Arguments&) {
    std::cout << text;
    return exit_success;
  };
}

void add_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  const auto command = [&](const std::string& name, const Command& action, const std::string& help) -> CLI::App& {
    CLI::App& sub = *app.add_subcommand(name, help)->group("Other commands");
    sub.footer("")->callback([&chosen, action] { chosen = action; });
    add_common(sub, arguments);
    return sub;
  };
  CLI::App& check = command("check", check_command, "Show a recipe as it was understood, without solving it");
  add_recipe(check, arguments.comparison);
  check.get_option("RECIPE")->required();
  add_eval(command("eval", eval_command, "Print a solution at the points of a table, as CSV"), arguments);
  add_export(command("export", export_command, "Write a solution, model or table for other programs"), arguments);
  add(command("report", report_command, "Write an output folder's report.html again"), "DIR", "", "The folder",
      store(arguments.folder))
      ->required();
  command("list", list_command, "List the problems, methods and other components");
  add(command("describe", describe_command, "Show the options of a component or of a recipe's table"), "NAME", "",
      "Such as particlewnn or network", store(arguments.name))
      ->required();
  command("reference", reference_command, "Print every table, component and option as Markdown");
  CLI::App& create = command("new-plugin", new_plugin_command, "Write a working plugin and a recipe that uses it");
  add(create, "NAME", "", "It becomes plugins/NAME.cpp and NAME.toml", store(arguments.name))->required();
  add(create, "--kind", "KIND", "problem (default), method, trial-space, test-function, quadrature or sampler",
      store(arguments.kind));
  app.require_subcommand(0, 1);
}

void refuse_mistyped_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) {
    names.push_back(command->get_name());
  }
  if (std::error_code ignored; word.find_first_of("./") == std::string::npos && !word.starts_with('-') &&
                               std::ranges::find(names, word) == names.end() &&
                               !std::filesystem::exists(word, ignored)) {
    throw InputError("'" + word + "' is neither a recipe nor a command" + suggestion(word, names));
  }
}

void refuse_leftovers(const CLI::App& app) {
  const std::vector<std::string> left = app.remaining(true);
  if (left.empty() || left == std::vector<std::string>{"--"}) {
    return;
  }
  const auto option = std::ranges::find_if(left, [](const std::string& word) { return word.starts_with('-'); });
  if (option == left.end()) {
    throw InputError("'" + left.front() + "' is one argument too many; repeat an option to give it several values");
  }
  std::vector<std::string> names;
  for (const CLI::Option* known :
       (app.get_subcommands().empty() ? app : *app.get_subcommands().front()).get_options()) {
    if (known->nonpositional()) {
      names.push_back(known->get_name());
    }
  }
  const std::string name = option->substr(0, option->find('='));
  throw InputError("unknown option " + name + suggestion(name, names));
}

} // namespace

Command parse_arguments(const std::vector<std::string>& words, Arguments& arguments) {
  CLI::App app("Solves the partial differential equation in a recipe with neural networks.", "pwnn-run");
  app.allow_extras();
  Command chosen;
  add_commands(app, arguments, chosen);
  add_solve(app, arguments);
  add_common(app, arguments);
  app.set_version_flag("--version", "", "Show the versions and the instruction set");
  app.footer(examples);
  if (words.size() > 1) {
    refuse_mistyped_command(app, words[1]);
  }
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend() - (words.empty() ? 0 : 1)));
  } catch (const CLI::CallForHelp&) {
    return print(app.help());
  } catch (const CLI::CallForVersion&) {
    return version_command;
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what() + std::string("; see pwnn-run --help"));
  }
  refuse_leftovers(app);
  for (const CLI::Option* option : app.get_options()) {
    if (chosen && option->count() > 0 && option->nonpositional()) {
      throw InputError(option->get_name() + " must follow the command");
    }
  }
  if (!chosen && arguments.comparison.recipe.empty()) {
    throw InputError("name a recipe or a command; see pwnn-run --help");
  }
  arguments.comparison.command = words;
  arguments.solves = !chosen;
  return chosen ? chosen : solve_command;
}

} // namespace pwnn::cli
