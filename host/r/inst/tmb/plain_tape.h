// These lines follow TMB's header in our copy of a user's model. They change nothing that it
// computes, but leave a tape that can be read and that can take more kinds of data as inputs.

// TMB lets only vectors and arrays be given as parameters.
#undef DATA_MATRIX
#define DATA_MATRIX(name) matrix<Type> name = [&] { DATA_ARRAY(name) return name.matrix(); }();
#undef DATA_SCALAR
#define DATA_SCALAR(name) Type name = [&] { DATA_VECTOR(name) return Type(name[0]); }();
#undef DATA_UPDATE
#define DATA_UPDATE(name)

// These two would each be one step whose inside is not printed.
#undef REGISTER_ATOMIC
#define REGISTER_ATOMIC(function)
template <>
inline TMBad::ad_aug newton::log_determinant(const Eigen::SparseMatrix<TMBad::ad_aug>& precision) {
  return newton::log_determinant_simple(precision);
}
