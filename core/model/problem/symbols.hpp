#pragma once

#include "model/expr/parser.hpp"
#include "model/problem/remote_terms.hpp"
#include "pwnn/problem.hpp"

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// A name for an expression, worked out when it is first used.
struct Definition {
  std::string name;
  Location where;
  std::function<Quantity(const Scope&)> evaluate;
};

/// The names of one problem. No name has two meanings.
class Symbols {
public:
  explicit Symbols(const Domain& domain);
  Symbols(const Symbols&) = delete;
  Symbols& operator=(const Symbols&) = delete;

  Expr add_unknown(const std::string& name, const Location& where);
  /// Adds NAME_re and NAME_im, and NAME for the two together.
  Complex add_complex_unknown(const std::string& name, const Location& where);
  void add_inferred(Inferred quantity, bool is_field, const Location& where);
  void define(Definition definition);

  /// Throws InputError, naming the cycle, if a definition needs itself.
  std::optional<Quantity> find(const std::string& name);
  [[nodiscard]] bool has(const std::string& name) const { return symbols_.contains(name); }
  [[nodiscard]] const Scope& scope() const { return scope_; }
  [[nodiscard]] Location where(const std::string& name) const;

  [[nodiscard]] const std::vector<std::string>& unknowns() const { return unknowns_; }
  [[nodiscard]] const std::vector<Inferred>& inferred_fields() const { return inferred_fields_; }
  [[nodiscard]] const std::vector<Inferred>& inferred_scalars() const { return inferred_scalars_; }
  [[nodiscard]] Names names() const;
  RemoteTerms& remote() { return remote_; }
  [[nodiscard]] const RemoteTerms& remote() const { return remote_; }

private:
  enum class Role { Axis, Unknown, InferredField, InferredScalar, Defined };
  struct Symbol {
    Role role = Role::Axis;
    int index = 0;
    Location where;
    std::function<Quantity(const Scope&)> evaluate = {};
    std::optional<Quantity> value = {};
  };
  void add(const std::string& name, Symbol symbol);
  Quantity work_out(const std::string& name, Symbol& symbol);

  Domain domain_;
  Scope scope_;
  RemoteTerms remote_;
  std::map<std::string, Symbol> symbols_;
  std::vector<std::string> unknowns_;
  std::vector<Inferred> inferred_fields_;
  std::vector<Inferred> inferred_scalars_;
  std::vector<std::string> pending_; ///< The definitions being worked out, outermost first.
  bool fields_numbered_ = false;     ///< An inferred field has its index, so no unknown can be added before it.
};

} // namespace pwnn
