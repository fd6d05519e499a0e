// The close-kin adult model in plain TMB, with the same parameter vector as catchadvice.ctp.adult_model.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_IVECTOR(pop_cohort);  // years since the first cohort
  DATA_VECTOR(pop_phi);      // the adult's output in the cohort's year
  DATA_VECTOR(pop_comparisons);
  DATA_VECTOR(pop_matches);
  DATA_MATRIX(hsp_comparisons);  // [older cohort, younger cohort]
  DATA_MATRIX(hsp_matches);
  DATA_SCALAR(hsp_retention);
  DATA_VECTOR(phi);
  DATA_SCALAR(sigma_r);
  DATA_SCALAR(rho);
  DATA_SCALAR(sigma_chi);
  DATA_SCALAR(chi_init_mean);
  DATA_SCALAR(chi_init_sd);
  DATA_SCALAR(z_min);
  DATA_SCALAR(z_max);
  DATA_SCALAR(z_plus);
  DATA_SCALAR(q_hsp);
  PARAMETER_VECTOR(theta);

  int years = hsp_matches.rows(), ages = phi.size(), plus = ages - 1, last_prime = plus - 5;
  matrix<Type> numbers(years, ages), survival(years, ages);
  vector<Type> tro(years);
  numbers.setZero();
  tro.setZero();
  Type chi = chi_init_mean + chi_init_sd * theta(1), epsilon = sigma_r * theta(2);
  for (int y = 0; y < years; y++) {
    if (y > 0) {
      chi += sigma_chi * theta(2 * y + 1);
      epsilon = rho * epsilon + sqrt(1 - rho * rho) * sigma_r * theta(2 * y + 2);
    }
    Type z = z_min + (z_max - z_min) * invlogit(chi), prime = exp(-z);
    for (int a = 0; a < ages; a++)
      survival(y, a) = a <= last_prime ? prime : exp(-z - (z_plus - z) * Type((a - last_prime) / 5.0));
    numbers(y, 0) = exp(theta(0) + epsilon - sigma_r * sigma_r / 2);
    int before = y > 0 ? y - 1 : 0;
    for (int a = 1; a < ages; a++) numbers(y, a) = numbers(before, a - 1) * survival(before, a - 1);
    if (y > 0)
      numbers(y, plus) += numbers(before, plus) * survival(before, plus);
    else
      numbers(0, plus) /= 1 - survival(0, plus);
    for (int a = 0; a < ages; a++) tro(y) += numbers(y, a) * phi(a);
  }

  Type objective = 0;
  for (int i = 1; i < theta.size(); i++) objective += theta(i) * theta(i) / 2;
  auto binomial = [&](Type k, Type n, Type p) {
    objective -= (n - k) * log(1 - p);
    if (asDouble(k) > 0) objective -= k * log(p);
  };
  for (int i = 0; i < pop_cohort.size(); i++)
    binomial(pop_matches(i), pop_comparisons(i), 2 * pop_phi(i) / tro(pop_cohort(i)));
  for (int older = 0; older < years; older++) {
    vector<Type> parents(ages);  // by age in the older cohort's year, times survival since
    for (int a = 0; a < ages; a++) parents(a) = numbers(older, a) * phi(a) / tro(older);
    for (int younger = older + 1; younger < years; younger++) {
      int gap = younger - older;
      for (int a = 0; a < ages; a++) parents(a) *= survival(younger - 1, std::min(a + gap - 1, plus));
      if (asDouble(hsp_comparisons(older, younger)) == 0) continue;
      Type output = 0;
      for (int a = 0; a < ages; a++) output += parents(a) * phi(std::min(a + gap, plus));
      binomial(hsp_matches(older, younger), hsp_comparisons(older, younger),
               4 * hsp_retention * q_hsp * output / tro(younger));
    }
  }
  REPORT(tro);
  return objective;
}
