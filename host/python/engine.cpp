// The extension module. gpufit_fisheries/_engine.pyi describes it.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>

#include "host/commands/frame.hpp"
#include "host/commands/task.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

namespace py = pybind11;

using Named = std::vector<std::pair<std::string, std::string>>;

// A message may quote a file's name, which need not be UTF-8.
py::object text_of(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

class HeldTask {
 public:
  HeldTask(std::string command, const Named& settings, std::map<std::string, std::string> inputs,
           bool has_folder) {
    Call call{std::move(command), {}, std::move(inputs), has_folder};
    for (const auto& [name, text] : settings) {
      if (call.settings.empty() || call.settings.back().path[0] != name)
        call.settings.push_back({{name}});
      call.settings.back().values.push_back(text);
    }
    task_.emplace(std::move(call), "True");
  }

  const Task& operator*() const { return task_.value(); }
  void answer(std::vector<double> values, bool are_rates) {
    task_.value().answer({std::move(values), are_rates});
  }
  void close() { task_.reset(); }

 private:
  std::optional<Task> task_;
};

py::dict files_of(const HeldTask& task) {
  py::dict files;
  for (const OutputFile& file : (*task).result().files)
    files[text_of(file.name)] = py::bytes(file.content);
  return files;
}

py::object question_of(const HeldTask& task) {
  const std::optional<Task::Question> asked = (*task).question();
  if (!asked) return py::none();
  return py::make_tuple(text_of(asked->rule), py::bytes(asked->csv));
}

py::bytes csv_of(const std::vector<std::tuple<std::string, char, py::object>>& given) {
  std::vector<FrameColumn> columns;
  for (const auto& [name, kind, values] : given) {
    FrameColumn& column = columns.emplace_back(FrameColumn{.name = name, .are_dates = kind == 'd'});
    if (kind == 't') {
      for (const py::handle cell : values)
        column.texts.push_back(cell.cast<std::optional<std::string>>());
    } else {
      const auto bytes = values.cast<std::string_view>();
      column.numbers.resize(bytes.size() / sizeof(double));
      std::memcpy(column.numbers.data(), bytes.data(), column.numbers.size() * sizeof(double));
    }
  }
  return frame_csv(columns);
}

py::list columns_of(const std::string& file, std::string_view csv) {
  py::list columns;
  for (const FrameColumn& column :
       result_columns(file, csv, [](const std::string& cell) { return parse_number(cell); })) {
    if (column.is_text) {
      columns.append(py::make_tuple(column.name, 't', column.texts));
    } else {
      const py::bytearray bytes(reinterpret_cast<const char*>(column.numbers.data()),
                                column.numbers.size() * sizeof(double));
      columns.append(py::make_tuple(column.name, column.are_whole ? 'w' : 'n', bytes));
    }
  }
  return columns;
}

void save_files(const std::string& folder, const Named& files,
                const std::vector<std::string>& inputs) {
  CallResult result{.folder = folder};
  for (const auto& [name, content] : files) result.files.push_back({name, content});
  for (const std::string& input : inputs) result.record.inputs.push_back({input});
  save(result);
}

void define(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  module.attr("version") = version();
  py::class_<HeldTask>(module, "Task")
      .def(py::init<std::string, const Named&, std::map<std::string, std::string>, bool>())
      .def(
          "wait", [](const HeldTask& task) { return (*task).wait(Task::kStep); }, Unlocked())
      .def("close", &HeldTask::close, Unlocked())
      .def("question", &question_of)
      .def("answer", &HeldTask::answer)
      .def("progress", [](const HeldTask& task) { return (*task).progress_text(); })
      .def("error", [](const HeldTask& task) { return text_of((*task).error()); })
      .def("echoed", [](const HeldTask& task) { return text_of((*task).echoed()); })
      .def("summary", [](const HeldTask& task) { return text_of((*task).result().summary); })
      .def("status", [](const HeldTask& task) { return (*task).result().status; })
      .def("files", &files_of);
  module.def("frame_csv", &csv_of).def("columns", &columns_of).def("save", &save_files, Unlocked());
}

}  // namespace
}  // namespace gpufish

// NOLINTNEXTLINE(readability-identifier-naming): Python looks for this name
PYBIND11_MODULE(_engine, module) { gpufish::define(module); }
