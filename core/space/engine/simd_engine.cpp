#include "space/engine/simd_engine.hpp"

#include "space/engine/blocks.hpp"
#include "space/engine/worker.hpp"

#include <list>
#include <numeric>

namespace pwnn {
namespace {

/// A call is cut into as many parts as there are threads, by a rule that looks only at the call's arguments.
template <class T> class SimdEngine final : public SharingEngine {
public:
  SimdEngine(const Ansatz& ansatz, int threads)
      : ansatz_(ansatz), pool_(threads), workers_(pool_.size()), order_(ansatz.parameter_count()),
        linearisation_(pool_, order_) {
    std::iota(order_.begin(), order_.end(), 0);
    std::size_t first_parameter = 0;
    for (const Network& network : ansatz_.networks) {
      networks_.emplace_back(network, first_parameter).program().permute(order_);
      first_parameter += network.parameter_count;
    }
  }

  void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) override {
    check_size(rows, count_rows(blocks), "the rows");
    start(blocks, parameters, true);
    for_groups([&](Worker<T>& worker, Task<T>& task, Range groups) { worker.residuals(task, groups, rows.data()); });
    for_shared_groups([](Worker<T>& worker) { worker.tile().forward(false); },
                      [&](const Task<T>&, std::size_t first_row) { copy_shared_rows(rows.subspan(first_row)); });
  }

  double gradient_share(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient,
                        const Team& team) override {
    check_size(gradient, order_.size(), "the gradient");
    start(blocks, parameters, false, team);
    for (Worker<T>& worker : workers_) {
      worker.clear_gradient(order_.size());
    }
    for_groups([](Worker<T>& worker, Task<T>& task, Range groups) { worker.add_gradient(task, groups); });
    correct_top_k();
    double loss = 0;
    for_shared_groups([](Worker<T>& worker) { worker.tile().forward(true); },
                      [&](const Task<T>& task, std::size_t) { loss += reverse_shared(task); });
    std::ranges::fill(gradient, 0.0);
    for (Worker<T>& worker : workers_) {
      loss += worker.loss();
      const double* sums = worker.gradient();
      for (std::size_t index = 0; index < order_.size(); ++index) {
        gradient[order_[index]] += sums[index];
      }
    }
    return loss;
  }

  Linearisation& linearise_shared(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                                  Linearisation::Gram gram, const Sharing& sharing) override {
    check_size(rows, count_rows(blocks), "the rows");
    start(blocks, parameters, true);
    double* jacobian = linearisation_.start(rows.size());
    const std::size_t stride = linearisation_.stride();
    for_groups([&](Worker<T>& worker, Task<T>& task, Range groups) {
      worker.linearise(task, groups, rows.data(), jacobian, stride);
    });
    for_shared_groups([&](Worker<T>& worker) { worker.linearise_shared(stride); },
                      [&](const Task<T>& task, std::size_t first_row) {
                        copy_shared_rows(rows.subspan(first_row));
                        sum_shared_jacobian({jacobian + first_row * stride, task.block->form->rows * stride});
                      });
    linearisation_.form_gram(gram, sharing);
    return linearisation_;
  }

private:
  const FormProgram<T>& compiled(const std::shared_ptr<const Form>& form) {
    const auto found = std::ranges::find(programs_, form, &FormProgram<T>::form);
    return found != programs_.end() ? *found : programs_.emplace_back(ansatz_, networks_, form);
  }

  /// Sets `tasks_` to the blocks that have work. `all_rows`: top-K and reductions do not apply.
  void start(const Blocks& blocks, std::span<const double> parameters, bool all_rows, const Team& team = {}) {
    team_ = team;
    check_size(parameters, order_.size(), "the parameters");
    for (NetworkSweep<T>& network : networks_) {
      network.set_parameters(parameters);
    }
    programs_.remove_if([](const FormProgram<T>& program) { return program.form.use_count() == 1; });
    job_storage_.resize(std::max(job_storage_.size(), blocks.size()));
    std::size_t count = 0;
    std::size_t first_row = 0;
    for (const Block& block : blocks) {
      check_block(block);
      if (block.groups() == 0 || (!all_rows && block.form->reduction == Form::Reduction::Metric)) {
        continue;
      }
      Task<T>& task = job_storage_[count++];
      task.block = &block;
      task.program = &compiled(block.form);
      task.program->check(block);
      task.parameters = parameters;
      task.first_row = first_row;
      task.scores.assign(!all_rows && drops_groups(block) ? block.groups() : 0, 0.0);
      task.guesses.assign(task.scores.size(), Guess::None);
      first_row += block.rows();
    }
    tasks_ = std::span(job_storage_).first(count);
  }

  /// Whether the groups are too few to go round, and large enough for all threads to work on each.
  [[nodiscard]] bool shares_groups(const Task<T>& task) const {
    const std::size_t groups = task.block->groups();
    return groups < 4 * pool_.size() && groups % pool_.size() != 0 && task.program->tile_groups == 1 &&
           task.program->pieces.size() > 1 && task.scores.empty();
  }

  template <class Work> void for_groups(const Work& work) {
    const std::size_t parts = pool_.size() * team_.size;
    pool_.run(pool_.size(), [&](std::size_t part) {
      const std::size_t own = team_.rank * pool_.size() + part;
      // The shares rotate, so that the remainders of small blocks do not all fall to one thread.
      for (std::size_t index = 0; index < tasks_.size(); ++index) {
        if (Task<T>& task = tasks_[index]; !shares_groups(task)) {
          work(workers_[part], task, Range::share(task.block->groups(), (own + index) % parts, parts));
        }
      }
    });
  }

  /// All workers `sweep` their pieces of a group. `finish` finds the summed rows in the first worker's tile.
  template <class Sweep, class Finish> void for_shared_groups(const Sweep& sweep, const Finish& finish) {
    for (const Task<T>& task : tasks_) {
      for (std::size_t group = team_.rank; shares_groups(task) && group < task.block->groups(); group += team_.size) {
        pool_.run(pool_.size(), [&](std::size_t part) {
          workers_[part].start_shared(task, group, Range::share(task.program->pieces.size(), part, pool_.size()));
          sweep(workers_[part]);
        });
        const std::span<double> sums = workers_[0].tile().rows();
        for (std::size_t part = 1; part < workers_.size(); ++part) {
          std::ranges::transform(sums, workers_[part].tile().rows(), sums.begin(), std::plus());
        }
        finish(task, task.first_row + group * sums.size());
      }
    }
  }

  void copy_shared_rows(std::span<double> target) { std::ranges::copy(workers_[0].tile().rows(), target.begin()); }

  void sum_shared_jacobian(std::span<double> target) {
    std::ranges::fill(target, 0.0);
    for (const Worker<T>& worker : workers_) {
      std::transform(target.begin(), target.end(), worker.tile_jacobian(), target.begin(), std::plus());
    }
  }

  double reverse_shared(const Task<T>& task) {
    for (std::size_t part = 1; part < workers_.size(); ++part) {
      copy_shared_rows(workers_[part].tile().rows());
    }
    double loss = 0;
    pool_.run(pool_.size(), [&](std::size_t part) {
      if (const double whole = workers_[part].reverse(task); part == 0) {
        loss = whole;
      }
    });
    return loss;
  }

  /// With all scores known, repairs the workers' guesses of which groups top-K keeps.
  void correct_top_k() {
    for (Task<T>& task : tasks_) {
      if (task.scores.empty()) {
        continue;
      }
      team_.sum(task.scores);
      select_top(task.scores, task.block->keep, ranked_scores_, kept_);
      task.misjudged.reserve(kept_.size());
      task.misjudged.clear();
      for (std::size_t group = 0; group < kept_.size(); ++group) {
        if (task.guesses[group] == (kept_[group] != 0 ? Guess::Dropped : Guess::Kept)) {
          task.misjudged.push_back(group);
        }
      }
      pool_.run(pool_.size(), [&](std::size_t part) {
        workers_[part].correct_gradient(task, Range::share(task.misjudged.size(), part, pool_.size()));
      });
    }
  }

  Ansatz ansatz_;
  ThreadPool pool_;
  Team team_; ///< Splits the groups of the current call.
  std::vector<Worker<T>> workers_;
  std::vector<std::size_t> order_; ///< Entry i of the workers' gradients belongs to parameter order_[i].
  DenseLinearisation linearisation_;
  std::vector<NetworkSweep<T>> networks_;
  std::list<FormProgram<T>> programs_;
  std::vector<Task<T>> job_storage_;
  std::span<Task<T>> tasks_;
  std::vector<double> ranked_scores_;
  std::vector<char> kept_;
};

} // namespace

std::unique_ptr<SharingEngine> make_simd_engine(const EngineSettings& settings, const Ansatz& ansatz) {
  if (settings.single_precision) {
    return std::make_unique<SimdEngine<float>>(ansatz, settings.threads);
  }
  return std::make_unique<SimdEngine<double>>(ansatz, settings.threads);
}

} // namespace pwnn
