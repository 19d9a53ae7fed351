#include "torch/engine.hpp"

#include "algebra/kernels/thread_pool.hpp"
#include "space/engine/blocks.hpp"
#include "torch/adam_steps.hpp"
#include "torch/compiled_set.hpp"
#include "torch/layer_network.hpp"
#include "torch/linearisation.hpp"
#include "torch/module_network.hpp"

#include <ATen/core/grad_mode.h>
#include <ATen/ops/arange.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/sort.h>
#include <ATen/ops/zeros.h>

#include <algorithm>
#include <functional>
#include <map>

namespace pwnn::libtorch {
namespace {

/// Blocks are cut into chunks of groups, which bounds the memory. On the CPU each thread takes whole chunks and runs
/// their operations alone: they stay in its cache, and LibTorch's and BLAS's thread pools do not fight.
class TorchEngine final : public Engine {
public:
  TorchEngine(Ansatz ansatz, const Placement& placement, int threads)
      : ansatz_(std::move(ansatz)), placement_(placement), threads_(threads),
        pool_(placement.device.is_cuda() ? 1 : threads) {
    for (const Network& network : ansatz_.networks) {
      if (network.layers.empty()) {
        networks_.push_back(make_module_network(network, ansatz_.frame.axes(), placement));
      } else {
        networks_.push_back(make_layer_network(network, placement));
      }
    }
  }

  void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) override {
    const Batches batches = prepare(blocks, upload(parameters, placement_.device));
    download(all_rows(batches), rows);
  }

  double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) override {
    const Tensor total = gradient_and_loss(blocks, upload(parameters, placement_.device));
    download(total.narrow(0, 0, count(parameters)), gradient);
    return total[count(parameters)].item<double>();
  }

  Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                           Linearisation::Gram gram) override {
    linearisation_.reset();
    const Batches batches = prepare(blocks, upload(parameters, placement_.device));
    const Tensor values = at::empty({row_count(batches)}, placement_.doubles());
    const Tensor jacobian = at::empty({row_count(batches), count(parameters)}, placement_.doubles());
    for_each_chunk(batches, Task::Jacobian, [&](const Chunk& chunk, int /*share*/) {
      chunk.share_of(values).copy_(chunk.rows);
      chunk.add_jacobian(chunk.share_of(jacobian).zero_());
    });
    download(values, rows);
    linearisation_ = make_linearisation(jacobian, gram, threads_);
    return *linearisation_;
  }

  std::unique_ptr<AdamSteps> start_adam(const AdamState& start) override {
    return make_adam_steps(start, placement_.device, std::bind_front(&TorchEngine::gradient_and_loss, this));
  }

private:
  enum class Task { Rows, Gradient, Jacobian };

  struct CompiledForm {
    std::weak_ptr<const Form> form; ///< Once it has gone, another form may take its address.
    std::vector<CompiledSet> sets;

    [[nodiscard]] bool has_layers() const {
      return std::all_of(sets.begin(), sets.end(), [](const CompiledSet& set) { return set.has_layers(); });
    }
  };

  /// Some groups of a block.
  struct Batch {
    const Block* block;
    const CompiledForm* form;
    Tensor groups; ///< Their indices, on the host.
    Index first_row;
  };
  using Batches = std::vector<Batch>;

  /// A batch that is small enough for one forward pass, after that pass.
  struct Chunk {
    Batch batch;
    Tensor weights; ///< Groups × 1.
    Tensor rows;    ///< Groups × rows, weighted.
    std::vector<ForwardPass> passes;

    /// Its part of a tensor whose first index runs over all rows, as groups × rows × ...
    [[nodiscard]] Tensor share_of(const Tensor& all) const {
      return all.narrow(0, batch.first_row, rows.numel()).unflatten(0, rows.sizes());
    }

    void add_gradient(const Tensor& row_seeds, const Tensor& gradient) const {
      for (std::size_t set = 0; set < passes.size(); ++set) {
        batch.form->sets[set].add_gradient(passes[set], row_seeds, gradient);
      }
    }

    void add_jacobian(const Tensor& jacobian) const {
      if (batch.form->has_layers()) {
        for (std::size_t set = 0; set < passes.size(); ++set) {
          batch.form->sets[set].add_jacobian(passes[set], weights, jacobian);
        }
        return;
      }
      // A module's layers are unknown, so its chunks are single groups and each row takes a sweep.
      for (Index row = 0; row < rows.size(1); ++row) {
        const Tensor seeds = at::zeros(rows.sizes(), rows.options());
        seeds.narrow(1, row, 1).copy_(weights);
        add_gradient(seeds, jacobian[0][row]);
      }
    }
  };

  static Index row_count(const Batches& batches) {
    return batches.empty() ? 0 : batches.back().first_row + static_cast<Index>(batches.back().block->rows());
  }

  Tensor gradient_and_loss(const Blocks& blocks, const Tensor& parameters) {
    Batches batches = prepare(blocks, parameters);
    std::erase_if(batches, [](const Batch& batch) { return batch.block->form->reduction == Form::Reduction::Metric; });
    for (Batch& batch : batches) {
      keep_largest(batch);
    }
    // Each share of the chunks has sums of its own, with the loss at the end.
    const Index size = parameters.numel();
    const Tensor sums = at::zeros({count(pool_), size + 1}, placement_.doubles());
    for_each_chunk(batches, Task::Gradient, [&](const Chunk& chunk, int share) {
      const bool squared = chunk.batch.block->form->reduction == Form::Reduction::Squared;
      const Tensor own = sums[share];
      own[size].add_((squared ? chunk.rows.square() : chunk.rows).sum());
      chunk.add_gradient(squared ? chunk.rows.mul(2).mul_(chunk.weights) : chunk.weights.expand_as(chunk.rows), own);
    });
    return sums.sum(0);
  }

  Batches prepare(const Blocks& blocks, const Tensor& parameters) {
    if (parameters.numel() != static_cast<Index>(ansatz_.parameter_count())) {
      throw std::invalid_argument("the parameters do not fit the ansatz");
    }
    set_operation_threads(1);
    parameters_ = parameters;
    Index next = 0;
    for (std::size_t index = 0; index < networks_.size(); ++index) {
      networks_[index]->load(parameters_.slice(0, next));
      next += static_cast<Index>(ansatz_.networks[index].parameter_count);
    }
    std::erase_if(forms_, [](const auto& entry) { return entry.second.form.expired(); });
    Batches batches;
    for (const Block& block : blocks) {
      check_block(block);
      if (block.groups() > 0) {
        batches.push_back(
            {&block, &compiled(block.form), at::arange(count(block.weights), at::kLong), row_count(batches)});
      }
    }
    return batches;
  }

  const CompiledForm& compiled(const std::shared_ptr<const Form>& form) {
    if (!forms_.contains(form.get())) {
      CompiledForm made{form};
      for (const NodeSet& set : form->sets) {
        made.sets.emplace_back(ansatz_, set, networks_, placement_);
      }
      forms_.emplace(form.get(), std::move(made));
    }
    return forms_.at(form.get());
  }

  Tensor all_rows(const Batches& batches) {
    Tensor rows = at::empty({row_count(batches)}, placement_.doubles());
    for_each_chunk(batches, Task::Rows, [&](const Chunk& chunk, int) { chunk.share_of(rows).copy_(chunk.rows); });
    return rows;
  }

  /// Top-K, by a pass without autograd, so that dropped groups cost no reverse sweep. A NaN ranks first.
  void keep_largest(Batch& batch) {
    const Block& block = *batch.block;
    if (!drops_groups(block)) {
      return;
    }
    batch.first_row = 0;
    const Tensor sizes = all_rows({batch}).view({-1, block.form->rows}).square().sum(1);
    const Tensor ranking = std::get<1>(at::sort(sizes, /*stable=*/true, /*dim=*/0, /*descending=*/true));
    batch.groups = ranking.narrow(0, 0, static_cast<Index>(block.keep)).cpu();
  }

  [[nodiscard]] Index chunk_count(const Batch& batch, Task task) const {
    const Index groups = batch.groups.numel();
    if (task == Task::Jacobian && !batch.form->has_layers()) {
      return groups;
    }
    Index size = 0;
    for (const CompiledSet& set : batch.form->sets) {
      size += groups * set.group_size(task == Task::Jacobian);
    }
    // Numbers in a layer's jets: enough to hide the cost of a call, and on a CPU few enough for its caches.
    const Index largest = Index{1} << (placement_.device.is_cuda() ? 24U : 17U);
    const Index threads = size > largest / 8 ? count(pool_) : 1;
    return std::min(groups, threads * (size / (threads * largest) + 1));
  }

  [[nodiscard]] Chunk forward(const Batch& batch) const {
    const auto gather = [&](std::span<const double> values) {
      return view_of(values)
          .view({count(batch.block->weights), -1})
          .index_select(0, batch.groups)
          .to(placement_.device);
    };
    const Index groups = batch.groups.numel();
    Chunk chunk{batch, gather(batch.block->weights),
                at::zeros({groups, batch.block->form->rows}, placement_.doubles())};
    for (std::size_t set = 0; set < batch.form->sets.size(); ++set) {
      const Points& points = batch.block->points[set];
      const Tensor nodes = gather(points.values).view({-1, points.columns});
      chunk.passes.push_back(batch.form->sets[set].forward(nodes, parameters_, chunk.rows));
    }
    chunk.rows.mul_(chunk.weights);
    return chunk;
  }

  /// Chunks are dealt in turn to one share for each thread, so that sums come out the same in every run.
  void for_each_chunk(const Batches& batches, Task task, const std::function<void(const Chunk&, int)>& visit) {
    Batches pieces;
    for (const Batch& batch : batches) {
      Index first_row = batch.first_row;
      for (const Tensor& groups : batch.groups.tensor_split(chunk_count(batch, task))) {
        pieces.push_back({batch.block, batch.form, groups, first_row});
        first_row += groups.numel() * batch.block->form->rows;
      }
    }
    pool_.run(std::min(pool_.size(), pieces.size()), [&](std::size_t share) {
      at::internal::lazy_init_num_threads();
      const at::AutoGradMode mode(task != Task::Rows);
      for (std::size_t index = share; index < pieces.size(); index += pool_.size()) {
        visit(forward(pieces[index]), static_cast<int>(share));
      }
    });
  }

  Ansatz ansatz_;
  Placement placement_;
  int threads_;
  ThreadPool pool_;
  Networks networks_;
  Tensor parameters_;
  std::map<const Form*, CompiledForm> forms_;
  std::unique_ptr<Linearisation> linearisation_;
};

} // namespace

std::unique_ptr<Engine> make_torch_engine(const Ansatz& ansatz, const Placement& placement, int threads) {
  return std::make_unique<TorchEngine>(ansatz, placement, threads);
}

} // namespace pwnn::libtorch
