#include "core/settings.hpp"

#include "support/errors.hpp"

namespace bifid {
namespace {

Settings example_settings() {
  return Settings({{{"train.rate", "1e-3", rules::positive(), "", true},
                    {"train.steps", "100", rules::integer(0, 1'000'000), ""},
                    {"inputs.*", "", rules::text(), ""}},
                   {"fnn", "resnet"},
                   {"standard", "bfwl"}});
}

TEST(Settings, TheNarrowestScopeWins) {
  Settings settings = example_settings();
  settings.set("train.resnet.bfwl.rate", "4").set("train.bfwl.rate", "3");
  settings.set("train.resnet.rate", "2").set("train.rate", "1");
  EXPECT_EQ(settings.scoped("fnn", "standard").number("train.rate"), 1);
  EXPECT_EQ(settings.scoped("resnet", "standard").number("train.rate"), 2);
  EXPECT_EQ(settings.scoped("fnn", "bfwl").number("train.rate"), 3);
  EXPECT_EQ(settings.scoped("resnet", "bfwl").number("train.rate"), 4);
}

TEST(Settings, EqualValuesAreSpeltAlike) {
  EXPECT_EQ(example_settings().set("train.rate", "0.0010").set("train.steps", "1e2").all(),
            example_settings().all());
}

TEST(Settings, ErrorsNameTheKeyAndTheCure) {
  Settings settings = example_settings();
  EXPECT_ERROR(settings.set("train.stps", "1"), InputError, "did you mean \"train.steps\"");
  EXPECT_ERROR(settings.set("train.bfw.rate", "1"), InputError, "\"train.bfwl.rate\"");
  EXPECT_ERROR(settings.set("train.bfwl.steps", "1"), InputError, "unknown key");
  EXPECT_ERROR(settings.set("train.steps", "1.5"), InputError, "must be a whole number");
  EXPECT_ERROR(settings.set("train.rate", "nan"), InputError, "must be a number above 0");
}

TEST(Settings, UserNamedKeysKeepTheirOrder) {
  const auto entries =
      example_settings().set("inputs.q", "1").set("inputs.E", "2").section("inputs");
  EXPECT_EQ(entries, (std::vector<Settings::Entry>{{"q", "1"}, {"E", "2"}}));
}

}  // namespace
}  // namespace bifid
