// The words of DIMACS and DRAT text, with the line each is on.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace kcsat::cnf {

constexpr std::int64_t kMostVariables = std::int64_t{1} << 28;

// A fault in a text. Python sees a ValueError of the form "line: cause".
class TextError : public std::invalid_argument {
public:
    TextError(std::size_t line, const std::string& cause)
        : std::invalid_argument(std::to_string(line) + ": " + cause) {}
};

class Scanner {
public:
    explicit Scanner(std::string_view text, std::size_t first_line = 1)
        : text_(text), line_(first_line), word_line_(first_line) {}

    // The next word outside comments; empty at the end.
    std::string_view word() {
        while (at_ < text_.size() && (is_blank(text_[at_]) || text_[at_] == 'c')) {
            if (text_[at_] == 'c') {
                at_ = std::min(text_.find('\n', at_), text_.size());
            } else if (text_[at_++] == '\n') {
                ++line_;
            }
        }
        const std::size_t start = at_;
        while (at_ < text_.size() && !is_blank(text_[at_])) ++at_;
        if (at_ > start) word_line_ = line_;
        return text_.substr(start, at_ - start);
    }
    // The words left on this line, unread.
    std::string_view rest_of_line() {
        const std::size_t start = at_;
        at_ = std::min(text_.find('\n', at_), text_.size());
        return text_.substr(start, at_ - start);
    }

    std::int64_t integer(std::string_view word, const char* expected) const {
        std::int64_t value = 0;
        const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
        if (error == std::errc::result_out_of_range) {
            fail("the number " + quoted(word) + " is out of range: it does not fit in 64 bits");
        }
        if (error != std::errc{} || stop != word.data() + word.size()) {
            fail(std::string("expected ") + expected + ", found " + quoted(word));
        }
        return value;
    }

    std::size_t line() const { return word_line_; }
    [[noreturn]] void fail(const std::string& cause) const { throw TextError(word_line_, cause); }

    static std::string quoted(std::string_view word) {
        if (word.empty()) return "nothing";
        std::string shown(word.substr(0, kLongestQuote));
        std::replace_if(
            shown.begin(), shown.end(), [](char at) { return at < ' ' || at > '~'; }, '?');
        return "'" + shown + (word.size() > kLongestQuote ? "...'" : "'");
    }

private:
    static constexpr std::size_t kLongestQuote = 24;

    static bool is_blank(char at) { return at == ' ' || (at >= '\t' && at <= '\r'); }

    std::string_view text_;
    std::size_t at_ = 0;
    std::size_t line_;
    std::size_t word_line_;
};

}  // namespace kcsat::cnf
