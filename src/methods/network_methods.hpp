#pragma once

#include "methods/method.hpp"

namespace bifid {

Method standard_method();
Method bftl1_method();
Method bftl2_method();
Method bfwl_method();
Method low_only_method();

}  // namespace bifid
