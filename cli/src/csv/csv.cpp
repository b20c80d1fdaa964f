#include "csv/csv.hpp"

#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <utility>

#include "apem/reports/render.hpp"

namespace apem::cli {
namespace {

/// Gives the text of a table in pieces that stay in cache.
class CsvPieces {
 public:
  explicit CsvPieces(const std::vector<Column>& columns)
      : columns_(columns), text_(piece_size + columns.size() * (longest_number + 1)) {
    for (const Column& column : columns) {
      header_ += column.name + (&column == &columns.back() ? '\n' : ',');
    }
  }

  /// Empty at the end.
  std::string_view next() {
    if (!std::exchange(begun_, true)) {
      return header_;
    }
    std::vector<Entry> above(columns_.size());
    char* end = text_.data();
    for (; row_ < columns_.front().values.size() && end < text_.data() + piece_size; ++row_) {
      for (std::size_t k = 0; k < columns_.size(); ++k) {
        end = write(end, columns_[k].values[row_], above[k]);
        *end++ = ',';
      }
      end[-1] = '\n';
    }
    return {text_.data(), end};
  }

 private:
  static constexpr std::size_t piece_size = 1 << 18;
  /// As -2.2250738585072014e-308.
  static constexpr std::size_t longest_number = 24;

  struct Entry {
    std::uint64_t bits = 0;
    const char* text = nullptr;
    std::ptrdiff_t length = 0;
  };

  /// Plateaus and columns of zeros are common, and their text is only copied.
  static char* write(char* text, double value, Entry& above) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    if (above.text != nullptr && bits == above.bits) {
      std::memmove(text, above.text, longest_number);
    } else {
      above = {bits, text, std::to_chars(text, text + longest_number, value).ptr - text};
    }
    return text + above.length;
  }

  const std::vector<Column>& columns_;
  std::string header_;
  std::vector<char> text_;
  bool begun_ = false;
  std::size_t row_ = 0;
};

}  // namespace

std::string csv_text(const std::vector<Column>& columns) {
  CsvPieces pieces(columns);
  std::string text;
  for (std::string_view piece = pieces.next(); !piece.empty(); piece = pieces.next()) {
    text += piece;
  }
  return text;
}

void write_csv(const std::filesystem::path& file, const std::vector<Column>& columns) {
  CsvPieces pieces(columns);
  reports::write_in_pieces(file, [&] { return pieces.next(); });
}

}  // namespace apem::cli
