#include "host/input/zipped_xml.hpp"

#include <expat.h>
#include <zlib.h>

#include <charconv>
#include <exception>
#include <utility>

#include "host/input/error.hpp"
#include "host/input/inflater.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

// No exception may pass through the parser, which is C.
class XmlStream {
 public:
  explicit XmlStream(XmlVisitor& visitor)
      : visitor_(visitor), parser_(XML_ParserCreate(nullptr), &XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          guarded(self, [&](XmlStream& stream) {
            stream.text_.clear();
            stream.visitor_.open({local_name(name), attributes});
          });
        },
        [](void* self, const char* name) {
          guarded(self, [&](XmlStream& stream) {
            stream.visitor_.close(local_name(name), stream.text_);
            stream.text_.clear();
          });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](XmlStream& stream) { stream.text_.append(text, size); });
    });
  }
  XmlStream(const XmlStream&) = delete;
  XmlStream& operator=(const XmlStream&) = delete;

  // An empty piece ends the text. False if that is not XML.
  bool take(std::string_view piece) {
    const auto status = XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()),
                                  piece.empty() ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    return status == XML_STATUS_OK;
  }

 private:
  template <class Step>
  static void guarded(void* self, const Step& step) {
    auto& stream = *static_cast<XmlStream*>(self);
    if (stream.failure_) return;
    try {
      step(stream);
    } catch (...) {
      stream.failure_ = std::current_exception();
      XML_StopParser(stream.parser_.get(), XML_FALSE);
    }
  }

  XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::string text_;
  std::exception_ptr failure_;
};

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == attribute) return pair[1];
  }
  return {};
}

int XmlTag::integer(std::string_view attribute, int fallback) const {
  const std::string_view text = (*this)[attribute];
  std::from_chars(text.data(), text.data() + text.size(), fallback);
  return fallback;
}

ZippedXml::ZippedXml(const std::string& name, const std::string& bytes) : name_(name) {
  try {
    parts_ = zip_directory(bytes);
  } catch (const std::out_of_range&) {
    refuse_at(name_, 0, "the workbook is damaged or cut short");
  }
}

bool ZippedXml::has(const std::string& path) const { return parts_.contains(lower_case(path)); }

void ZippedXml::scan(const std::string& path, XmlVisitor& visitor) const {
  if (!has(path))
    refuse_at(name_, 0, "this archive is no .xlsx workbook: it lacks {}", shown(path));
  ZipPart part = parts_.at(lower_case(path));
  Inflater inflater(part.bytes, Inflater::Wrapping::kNone);
  const auto next_stored = [&] {
    const std::string_view piece = part.bytes.substr(0, 1 << 16);
    part.bytes.remove_prefix(piece.size());
    return std::optional(piece);
  };
  XmlStream stream(visitor);
  uLong crc = 0;
  std::uint64_t unpacked = 0;
  while (!visitor.has_enough()) {
    const auto piece = part.is_deflated ? inflater.next() : next_stored();
    if (!piece || (piece->empty() && crc != part.crc) || !stream.take(*piece))
      refuse_at(name_, 0, "the workbook is damaged: {} cannot be read", shown(path));
    if (piece->empty()) return;
    crc = crc32_z(crc, reinterpret_cast<const Bytef*>(piece->data()), piece->size());
    unpacked += piece->size();
    if (unpacked > limits::kWorkbookBytes) {
      refuse_at(name_, 0, "the sheet unpacks to over {} MiB; save it as CSV",
                limits::kWorkbookBytes >> 20);
    }
  }
}

}  // namespace gpufish
