#include "model/expr/node.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <unordered_set>

namespace pwnn {

struct ExprFactory {
  static Expr handle(std::shared_ptr<const Node> node, const Frame& frame) {
    Expr e;
    e.node_ = std::move(node);
    e.frame_ = frame;
    return e;
  }
};

namespace {

constexpr std::uint64_t bit(Op op) {
  return std::uint64_t{1} << static_cast<unsigned>(op);
}

/// The live nodes by structure. It is never iterated, so addresses in the hash reach no result.
class NodeTable {
public:
  static NodeTable& instance() {
    static auto* table = new NodeTable; // Never destroyed: static expressions may outlive any other object.
    return *table;
  }

  std::shared_ptr<const Node> share(Node&& node) {
    const std::lock_guard lock(mutex_);
    if (const auto found = nodes_.find(&node); found != nodes_.end()) {
      if (auto live = (*found)->weak_from_this().lock()) {
        return live;
      }
      // It is about to be freed, or has been: the attempt above owns it for a moment, and may be the last to do so.
      nodes_.erase(&node);
    }
    // Each traversal is bounded too, but many large results together could still fill the memory.
    if (nodes_.size() >= 10 * limits::expression_nodes) {
      fail_too_many_nodes();
    }
    std::shared_ptr<const Node> made(new Node(std::move(node)), [](const Node* dead) {
      instance().forget(dead);
      delete dead;
    });
    nodes_.insert(made.get());
    return made;
  }

private:
  struct Hash {
    std::size_t operator()(const Node* node) const { return node->hash; }
  };
  struct Same {
    bool operator()(const Node* a, const Node* b) const {
      return a->op == b->op && a->index == b->index &&
             std::bit_cast<std::uint64_t>(a->value) == std::bit_cast<std::uint64_t>(b->value) &&
             a->derivative == b->derivative && a->function == b->function &&
             std::ranges::equal(a->arguments, b->arguments, {}, &Expr::id, &Expr::id);
    }
  };

  void forget(const Node* node) {
    const std::lock_guard lock(mutex_);
    if (const auto found = nodes_.find(node); found != nodes_.end() && *found == node) {
      nodes_.erase(found);
    }
  }

  std::recursive_mutex mutex_; // A failed allocation frees its node while `share` holds the lock.
  std::unordered_set<const Node*, Hash, Same> nodes_;
};

std::size_t hash_of(const Node& node) {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t word) { hash = std::rotl((hash ^ word) * 0x9e3779b97f4a7c15U, 29); };
  mix(bit(node.op));
  mix(node.index);
  mix(std::bit_cast<std::uint64_t>(node.value));
  mix(reinterpret_cast<std::uintptr_t>(node.function.get()));
  for (const int axis : node.derivative) {
    mix(axis);
  }
  for (const Expr& argument : node.arguments) {
    mix(reinterpret_cast<std::uintptr_t>(argument.id()));
  }
  return hash;
}

std::shared_ptr<const Node> share(Node node) {
  node.hash = hash_of(node);
  node.operations = bit(node.op);
  if (node.op == Op::Coordinate) {
    node.axes = std::uint64_t{1} << (static_cast<unsigned>(node.index) % 64);
  } else if (node.op == Op::Field || node.op == Op::Output) {
    node.axes = ~std::uint64_t{0};
    node.order = node.op == Op::Field ? static_cast<int>(node.derivative.size()) : 0;
  }
  for (const Expr& argument : node.arguments) {
    const Node& below = *argument.id();
    node.operations |= below.operations;
    node.axes |= below.axes;
    node.depth = std::max(node.depth, below.depth + 1);
    node.order = std::max(node.order, below.order + (node.op == Op::Partial ? 1 : 0));
  }
  if (node.depth > limits::expression_depth) {
    throw InputError("the expression, or a derivative of it, chains more than " +
                     std::to_string(limits::expression_depth) + " operations; group its terms in parentheses");
  }
  return NodeTable::instance().share(std::move(node));
}

std::shared_ptr<const Node> constant_node(double value) {
  Node node;
  node.value = std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value;
  return share(std::move(node));
}

const std::shared_ptr<const Node>& zero_node() {
  static const auto* zero = new std::shared_ptr<const Node>(constant_node(0));
  return *zero;
}

Expr leaf(Op op, int index, const Frame& frame = {}, Derivative derivative = {}) {
  Node node;
  node.op = op;
  node.index = index;
  node.derivative = std::move(derivative);
  std::ranges::sort(node.derivative);
  return ExprFactory::handle(share(std::move(node)), frame);
}

} // namespace

Expr::Expr(double constant) : node_(constant == 0 ? zero_node() : constant_node(constant)) {}

Op Expr::op() const {
  return node_->op;
}

std::vector<Expr> Expr::arguments() const {
  Vector arguments = node_->arguments;
  for (Expr& argument : arguments) {
    argument.frame_ = frame_;
  }
  return arguments;
}

int Expr::index() const {
  return node_->index;
}

const Derivative& Expr::derivative() const {
  return node_->derivative;
}

const std::shared_ptr<const ExternalFunction>& Expr::function() const {
  return node_->function;
}

std::optional<double> Expr::constant() const {
  return node_->op == Op::Constant ? std::optional(node_->value) : std::nullopt;
}

bool Expr::is_zero() const {
  return node_ == zero_node();
}

Expr Expr::in(const Frame& frame) const {
  Expr e = *this;
  e.frame_ = frame;
  return e;
}

Expr make_node(Op op, const Vector& arguments, int index, std::shared_ptr<const ExternalFunction> function) {
  Node node;
  node.op = op;
  node.index = index;
  node.function = std::move(function);
  node.arguments.reserve(arguments.size());
  for (const Expr& argument : arguments) {
    node.arguments.push_back(argument.in({}));
  }
  return ExprFactory::handle(share(std::move(node)), common_frame(arguments));
}

bool is_region(const Expr& e) {
  bool is_flat = e.op() == Op::External;
  for (int argument = 0; is_flat && argument < e.function()->arity(); ++argument) {
    is_flat = e.function()->derivative(argument) == nullptr;
  }
  return is_flat;
}

Frame common_frame(const Vector& expressions) {
  const auto known = std::ranges::find_if(expressions, [](const Expr& e) { return e.frame().axes() > 0; });
  return known == expressions.end() ? Frame{} : known->frame();
}

void fail_too_many_nodes() {
  throw InputError("the expression, with its derivatives worked out, has more than " +
                   std::to_string(limits::expression_nodes) + " operations");
}

Expr coordinate(int axis, const Frame& frame) {
  return leaf(Op::Coordinate, axis, frame);
}

Expr column(int index) {
  return leaf(Op::Column, index);
}

Expr field(int index, const Frame& frame, Derivative derivative) {
  return leaf(Op::Field, index, frame, std::move(derivative));
}

Expr scalar(int index) {
  return leaf(Op::Scalar, index);
}

Expr output(int index, Derivative derivative) {
  return leaf(Op::Output, index, {}, std::move(derivative));
}

Expr weight(int index) {
  return leaf(Op::Weight, index);
}

bool contains(const Expr& e, Op op) {
  return (e.id()->operations & bit(op)) != 0;
}

bool is_trainable(const Expr& e) {
  return (e.id()->operations & (bit(Op::Field) | bit(Op::Scalar) | bit(Op::Output) | bit(Op::Weight))) != 0;
}

} // namespace pwnn
