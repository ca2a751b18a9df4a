// StringZilla's search, from its headers, for this processor's best instruction set.
#include <stringzilla/stringzilla.h>

#include "search_peer.h"

int main() {
  const auto find = [](peer::Request& request) { return peer::findRepeatedly(request, sz_find); };
  return peer::serve({{"find", find}});
}
