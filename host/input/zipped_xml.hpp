// The XML parts of a zip archive, read as streams: no part is ever whole in memory.
#pragma once

#include <string>
#include <string_view>

#include "host/input/zip_directory.hpp"

namespace gpufish {

// The start of an element. Names have no prefix, which some writers put on all of them.
struct XmlTag {
  std::string_view name;
  const char** attributes;  // names and values in turn, ending in null

  // Empty if there is none.
  std::string_view operator[](std::string_view attribute) const;
  // `fallback` unless it is a whole number.
  int integer(std::string_view attribute, int fallback) const;
};

class XmlVisitor {
 public:
  virtual ~XmlVisitor() = default;

  virtual void open(const XmlTag& tag) = 0;
  // `text` is what came since the last tag.
  virtual void close(std::string_view /*name*/, std::string_view /*text*/) {}
  virtual bool has_enough() const { return false; }
};

class ZippedXml {
 public:
  // `name` is for messages. Both must outlive it.
  ZippedXml(const std::string& name, const std::string& bytes);

  const std::string& name() const { return name_; }
  bool has(const std::string& path) const;
  // It refuses a part that is absent, damaged or too large.
  void scan(const std::string& path, XmlVisitor& visitor) const;

 private:
  const std::string& name_;
  std::map<std::string, ZipPart> parts_;
};

}  // namespace gpufish
