// R's way into the engine. R leaves a function by a long jump, which runs no destructors. So it is
// called here only to read and to allocate, and an error is raised once the C++ has ended.
#include "host/commands/frame.hpp"
#include "host/commands/task.hpp"

#include "values.h"

namespace gpufish::r {
namespace {

template <class Work>
SEXP guarded(const Work& work) {
  SEXP message = R_NilValue;
  try {
    return work();
  } catch (const std::exception& error) {
    message = chars_of(failure_text(error));
  }
  Rf_error("%s", CHAR(PROTECT(message)));
}

Task& task_in(SEXP handle) { return *static_cast<Task*>(R_ExternalPtrAddr(handle)); }

SEXP end_task(SEXP handle) {
  delete static_cast<Task*>(R_ExternalPtrAddr(handle));
  R_ClearExternalPtr(handle);
  return R_NilValue;
}

// `settings` is a named list of texts, and `inputs` one of raw vectors.
SEXP start_task(SEXP command, SEXP settings, SEXP inputs, SEXP has_folder) {
  return guarded([&] {
    Call call{.command = text_of(STRING_ELT(command, 0)),
              .has_folder = Rf_asLogical(has_folder) == 1};
    for (R_xlen_t i = 0; i < Rf_xlength(settings); ++i) {
      Setting& setting = call.settings.emplace_back(Setting{{name_at(settings, i)}});
      SEXP values = VECTOR_ELT(settings, i);
      for (R_xlen_t j = 0; j < Rf_xlength(values); ++j)
        setting.values.push_back(text_of(STRING_ELT(values, j)));
    }
    for (R_xlen_t i = 0; i < Rf_xlength(inputs); ++i)
      call.inputs.emplace(name_at(inputs, i), bytes_of(VECTOR_ELT(inputs, i)));
    SEXP handle = PROTECT(R_MakeExternalPtr(nullptr, R_NilValue, R_NilValue));
    R_RegisterCFinalizerEx(
        handle, [](SEXP own) { end_task(own); }, TRUE);
    UNPROTECT(1);
    R_SetExternalPtrAddr(handle, new Task(std::move(call), "TRUE"));
    return handle;
  });
}

// NULL once it has ended, and until then the words for its progress.
SEXP wait_for_task(SEXP handle) {
  return guarded([&] {
    const Task& task = task_in(handle);
    return task.wait(Task::kStep) ? R_NilValue : string_of(task.progress_text());
  });
}

// NULL, or the name of one of the user's rules and the bytes of the table that it is to be given.
SEXP task_question(SEXP handle) {
  return guarded([&] {
    const std::optional<Task::Question> asked = task_in(handle).question();
    if (!asked) return R_NilValue;
    const char* names[] = {"rule", "table", ""};
    SEXP question = PROTECT(Rf_mkNamed(VECSXP, names));
    SET_VECTOR_ELT(question, 0, string_of(asked->rule));
    SET_VECTOR_ELT(question, 1, raw_of(asked->csv));
    UNPROTECT(1);
    return question;
  });
}

SEXP answer_task(SEXP handle, SEXP values, SEXP are_rates) {
  return guarded([&] {
    task_in(handle).answer(
        {{REAL(values), REAL(values) + XLENGTH(values)}, Rf_asLogical(are_rates) == 1});
    return R_NilValue;
  });
}

SEXP task_result(SEXP handle) {
  const Task& task = task_in(handle);
  const char* names[] = {"error", "echoed", "summary", "files", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, string_of(task.error()));
  SET_VECTOR_ELT(result, 1, string_of(task.echoed()));
  SET_VECTOR_ELT(result, 2, string_of(task.result().summary));
  SET_VECTOR_ELT(result, 3, named_list(task.result().files, [](const OutputFile& file) {
                   return raw_of(file.content);
                 }));
  UNPROTECT(1);
  return result;
}

// Each column is text, or doubles that may be dates.
SEXP frame_bytes(SEXP frame) {
  return guarded([&] {
    std::vector<FrameColumn> columns;
    for (R_xlen_t c = 0; c < Rf_xlength(frame); ++c) {
      SEXP cells = VECTOR_ELT(frame, c);
      FrameColumn& column =
          columns.emplace_back(FrameColumn{name_at(frame, c), {}, Rf_inherits(cells, "Date") != 0});
      if (TYPEOF(cells) == REALSXP)
        column.numbers.assign(REAL(cells), REAL(cells) + XLENGTH(cells));
      for (R_xlen_t row = 0; TYPEOF(cells) == STRSXP && row < XLENGTH(cells); ++row) {
        SEXP cell = STRING_ELT(cells, row);
        column.texts.push_back(cell == NA_STRING ? std::nullopt : std::optional(text_of(cell)));
      }
    }
    return raw_of(frame_csv(columns));
  });
}

SEXP vector_of(const FrameColumn& column) {
  const auto rows = static_cast<R_xlen_t>(column.texts.size() + column.numbers.size());
  SEXP cells = PROTECT(Rf_allocVector(column.is_text ? STRSXP : REALSXP, rows));
  for (R_xlen_t row = 0; row < rows; ++row) {
    if (column.is_text) {
      SET_STRING_ELT(cells, row, column.texts[row] ? chars_of(*column.texts[row]) : NA_STRING);
    } else {
      REAL(cells)[row] = std::isnan(column.numbers[row]) ? NA_REAL : column.numbers[row];
    }
  }
  if (column.are_whole && !column.is_text) cells = Rf_coerceVector(cells, INTSXP);
  UNPROTECT(1);
  return cells;
}

// As read.csv would read it, to the last bit.
std::optional<double> number_in(const std::string& cell) {
  char* end = nullptr;
  const double number = R_strtod(cell.c_str(), &end);
  return *end == '\0' ? std::optional(number) : std::nullopt;
}

SEXP table_columns(SEXP name, SEXP bytes) {
  return guarded([&] {
    return named_list(result_columns(text_of(STRING_ELT(name, 0)), bytes_of(bytes), number_in),
                      vector_of);
  });
}

template <class... Arguments>
R_CallMethodDef routine(const char* name, SEXP (*function)(Arguments...)) {
  return {name, reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(function)),
          sizeof...(Arguments)};
}

}  // namespace
}  // namespace gpufish::r

// NOLINTNEXTLINE(readability-identifier-naming): R looks for this name
extern "C" attribute_visible void R_init_gpufit_fisheries(DllInfo* library) {
  using namespace gpufish::r;
  const R_CallMethodDef routines[] = {routine("start_task", start_task),
                                      routine("wait_for_task", wait_for_task),
                                      routine("task_question", task_question),
                                      routine("answer_task", answer_task),
                                      routine("task_result", task_result),
                                      routine("end_task", end_task),
                                      routine("frame_bytes", frame_bytes),
                                      routine("table_columns", table_columns),
                                      routine("lazy_path", lazy_path),
                                      routine("is_waiting", is_waiting),
                                      {}};
  R_registerRoutines(library, nullptr, routines, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
  register_lazy_paths(library);
}
