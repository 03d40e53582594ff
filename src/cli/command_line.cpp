#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <sstream>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"

namespace bifid {
namespace {

namespace po = boost::program_options;

constexpr unsigned help_width = 100;

std::string long_name(const Option& option) { return split(option.name).front(); }

po::options_description describe(const Command& command) {
  po::options_description description("Options", help_width);
  for (const Option& option : command.options) {
    if (option.value_name.empty()) {
      description.add_options()(option.name.c_str(), option.help.c_str());
    } else {
      description.add_options()(option.name.c_str(),
                                po::value<std::string>()->value_name(option.value_name),
                                option.help.c_str());
    }
  }
  description.add_options()("help,h", "show this help");
  return description;
}

/// Takes --SECTION.KEY=VALUE or --SECTION.KEY VALUE from the front of `words`, if it is there.
std::vector<po::option> take_setting(Names& words) {
  const std::string word = words.front();
  const std::string name = word.substr(0, word.find('='));
  if (!name.starts_with("--") || name.find('.') == std::string::npos) return {};
  const bool joined = name != word;
  if (!joined && (words.size() < 2 || words[1].starts_with("--"))) {
    throw InputError(fmt::format("{0} needs a value, as in {0}=VALUE", name));
  }
  const po::option setting(name.substr(2), {joined ? word.substr(name.size() + 1) : words[1]});
  words.erase(words.begin(), words.begin() + (joined ? 1 : 2));
  return {setting};
}

std::vector<po::option> split_into_options(const Command& command, const Names& words) {
  try {
    const po::options_description description = describe(command);
    // Abbreviations stay off: a later option could make a user's abbreviation ambiguous.
    return po::command_line_parser(words)
        .options(description)
        .style(po::command_line_style::default_style & ~po::command_line_style::allow_guessing)
        .extra_style_parser(take_setting)
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
}

const std::string& next_key(const Option& option, const Overrides& given) {
  for (const std::string& key : option.keys_in_turn) {
    if (std::ranges::count(given, key, &Settings::Entry::first) == 0) return key;
  }
  throw InputError(fmt::format(
      "--{} is given more than {} times, which is its limit; leave out the least useful",
      long_name(option), option.keys_in_turn.size()));
}

void add_option(const Command& command, const po::option& given, Arguments& arguments) {
  const std::string& name = given.string_key;
  const std::string value = given.value.empty() ? "" : given.value.front();
  Names known;
  for (const Option& option : command.options) {
    known.push_back("--" + long_name(option));
    if (long_name(option) != name) continue;
    const auto [entry, is_first] = arguments.options.emplace(name, value);
    if (!option.keys_in_turn.empty()) {
      arguments.overrides.emplace_back(next_key(option, arguments.overrides), value);
      return;
    }
    if (!is_first && !option.repeats) throw InputError(fmt::format("--{} is given twice", name));
    if (!is_first) entry->second += ", " + value;
    if (!option.key.empty()) arguments.overrides.emplace_back(option.key, entry->second);
    return;
  }
  if (command.schema != nullptr && name.find('.') != std::string::npos) {
    arguments.overrides.emplace_back(name, value);
    return;
  }
  const std::string spelt = name.starts_with('-') ? name : "--" + name;
  throw InputError(
      fmt::format("bifid {} has no option {}{}", command.name, spelt, did_you_mean(spelt, known)));
}

void check_complete(const Command& command, const Arguments& arguments) {
  const auto refuse = [&](const std::string& fault) {
    throw InputError(fmt::format("{}; usage: bifid {} {}", fault, command.name, command.usage));
  };
  const std::size_t given = arguments.operands.size();
  if (given > command.operands.size()) {
    refuse(fmt::format("\"{}\" is not expected", arguments.operands[command.operands.size()]));
  }
  if (given < command.operands.size() && !command.operands[given].starts_with('[')) {
    refuse(command.operands[given] + " is missing");
  }
  for (const Option& option : command.options) {
    if (option.required && !arguments.has(long_name(option))) {
      refuse(fmt::format("--{} {} is missing", long_name(option), option.value_name));
    }
  }
}

std::string wrapped(const std::string& text, std::size_t indent) {
  std::string lines;
  std::string line(indent - 1, ' ');
  for (const std::string& word : split(text, ' ')) {
    if (line.size() + word.size() >= help_width) {
      lines += std::exchange(line, std::string(indent - 1, ' ')) + "\n";
    }
    line += " " + word;
  }
  return lines + line + "\n";
}

std::string settings_help(const Schema& schema) {
  std::string help = "\nKeys and their defaults. Set one with --SECTION.KEY=VALUE.\n";
  if (std::ranges::any_of(schema.settings, &Setting::scoped)) {
    help += "Those marked + may be narrowed, as in --train.resnet.standard.high_rate=1e-3.\n";
  }
  for (const Setting& setting : schema.settings) {
    if (setting.help.empty()) continue;  // One of a series, of which another tells.
    help +=
        fmt::format("{} {} = {}\n", setting.scoped ? '+' : ' ', setting.key, setting.default_value);
    help += wrapped(fmt::format("{} ({})", setting.help, setting.rule.description), 6);
  }
  return help;
}

}  // namespace

Arguments parse_arguments(const Command& command, const Names& words) {
  Arguments arguments;
  arguments.command_line = "bifid " + command.name;
  for (const std::string& word : words) arguments.command_line += " " + quote_for_shell(word);
  for (const po::option& given : split_into_options(command, words)) {
    if (given.position_key >= 0) {
      arguments.operands.push_back(given.value.front());
    } else {
      add_option(command, given, arguments);
    }
  }
  check_complete(command, arguments);
  return arguments;
}

std::string program_help() {
  std::string help =
      "bifid turns many coarse simulations and a few accurate ones into a surrogate.\n\n"
      "Usage: [mpirun -np N] bifid COMMAND ...\n\nCommands:\n";
  std::string examples;
  for (const Command& command : all_commands()) {
    help += fmt::format("  {:<10} {}\n", command.name, command.summary);
    if (!command.examples.empty()) examples += "  " + command.examples.front() + "\n";
  }
  return help + "\nExamples:\n" + examples +
         "\n`bifid COMMAND --help` lists its options and keys; `bifid --version` names the build.\n"
         "Exit status: 0 done; 1 system failure; 2 bad usage or input; 3 done, but some tasks\n"
         "failed; 75 stopped early, and the same command resumes.\n";
}

std::string command_help(const Command& command) {
  std::ostringstream help;
  help << fmt::format("Example: {3}\n\nbifid {0}: {1}\n\nUsage: bifid {0} {2}\n\n", command.name,
                      command.summary, command.usage, command.examples.front())
       << describe(command);
  if (command.examples.size() > 1) help << "\nMore examples:\n";
  for (std::size_t k = 1; k < command.examples.size(); ++k)
    help << "  " << command.examples[k] << "\n";
  if (command.schema != nullptr) help << settings_help(command.schema());
  return help.str();
}

}  // namespace bifid
