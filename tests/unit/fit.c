/* The fitter of --grow. */
#include "grow/fit.h"
#include "tests/support/unit.h"

#include <math.h>

/* Nodes from `first` on for the powers 0 to `degree`, and one more point. */
static Design line_design(int64_t first, int64_t space, uint32_t degree, int64_t target)
{
    Design design = {.size_count = 1,
                     .target = {{target}},
                     .basis_count = degree + 1,
                     .point_count = degree + 2};
    for (uint32_t i = 0; i < design.point_count; i++) {
        design.nodes[i] = design.points[i] = (Sizes){{first + i * space}};
        design.basis[i] = (Powers){{(uint8_t)i}};
    }
    return design;
}

static void assert_text(const Formula *formula, const char *expected)
{
    char first[] = "N";
    char second[] = "M";
    g_autofree char *text = formula_text(formula, (char *[]){first, second});
    assert_string_equal(text, expected);
}

/* Razzak and others' paper on stencils: table 1 gives table 2. */
TEST(the_stencil_papers_table)
{
    static const int64_t counts[][3] = {{5, 7, 9}, {9, 13, 17}, {5, 8, 11}, {7, 9, 11}};
    static const int64_t predicted[] = {205, 409, 305, 207};
    const Design design = line_design(2, 1, 1, 102);
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++) {
        g_auto(Formula) formula = fit_values(&design, counts[i], 0.1);
        assert_int_equal(formula.fit, FIT_EXACT);
        assert_int_equal(llroundl(formula_at(&formula, design.target)), predicted[i]);
    }
}

TEST(fractions_stay_exact)
{
    const Design design = line_design(1000003, 77777, 3, 0);
    int64_t triangle[5];
    int64_t pyramid[5];
    for (uint32_t i = 0; i < 5; i++) {
        const int64_t n = design.points[i].of[0];
        triangle[i] = (n * n + n) / 2 - 1;
        pyramid[i] = n * (n - 1) * (n - 2) / 6;
    }
    g_auto(Formula) first = fit_values(&design, triangle, 0.1);
    g_auto(Formula) second = fit_values(&design, pyramid, 0.1);
    assert_text(&first, "(N^2 + N)/2 - 1");
    assert_text(&second, "N^3/6 - N^2/2 + N/3");
}

TEST(cross_terms)
{
    static const Powers basis[] = {{{0, 0}}, {{1, 0}}, {{0, 1}}, {{2, 0}}, {{1, 1}}, {{2, 1}}};
    Design design = {.size_count = 2,
                     .nodes = {{{16, 24}}, {{32, 32}}, {{40, 56}}},
                     .basis_count = 6,
                     .point_count = 7};
    int64_t values[7];
    for (uint32_t i = 0; i < design.point_count; i++) {
        design.basis[i] = basis[i % 6];
        design.points[i] = i < 6 ? design_point(&design, basis[i]) : (Sizes){{80, 96}};
        const int64_t n = design.points[i].of[0];
        const int64_t m = design.points[i].of[1];
        values[i] = 7 * n * n * m / 8 - n * m / 4 - m / 4 + 3;
    }
    g_auto(Formula) formula = fit_values(&design, values, 0.1);
    assert_text(&formula, "7*N^2*M/8 - (N*M + M)/4 + 3");
}

TEST(a_polynomial_that_fails_its_check_is_not_exact)
{
    const Design design = line_design(100, 100, 3, 10000);
    g_auto(Formula) near =
        fit_values(&design, (int64_t[]){10000, 40000, 90000, 160000, 250001}, 0.1);
    assert_int_equal(near.fit, FIT_APPROXIMATE);
    assert_text(&near, "N^2");
    g_auto(Formula) far =
        fit_values(&design, (int64_t[]){10000, 40000, 90000, 160000, 900000}, 0.1);
    assert_int_equal(far.fit, FIT_NONE);
}

TEST(n_log_n_is_approximate)
{
    const Design design = line_design(3000, 1500, 3, 1000000);
    int64_t values[5];
    for (uint32_t i = 0; i < 5; i++)
        values[i] =
            llround(3 * (double)design.points[i].of[0] * log2((double)design.points[i].of[0]));
    g_auto(Formula) formula = fit_values(&design, values, 0.1);
    assert_int_equal(formula.fit, FIT_APPROXIMATE);
    assert_text(&formula, "3*N*log2(N)");
}

TEST(noise_gains_no_degree)
{
    const Design design = line_design(3000, 1500, 3, 1000000);
    g_auto(Formula) formula = fit_values(&design, (int64_t[]){1507, 2239, 3011, 3762, 4484}, 0.1);
    assert_int_equal(formula.fit, FIT_APPROXIMATE);
    assert_true(fabsl(formula_at(&formula, design.target) - 500000) < 5000);
}

TEST(an_overflow_is_invalid)
{
    Fraction fraction = fraction_whole(INT64_MAX);
    fraction = fraction_add_multiple(fraction_whole(0), INT64_MAX, fraction);
    assert_true(fraction.denominator == 1);
    fraction = fraction_add_multiple(fraction_whole(0), 4, fraction);
    assert_true(fraction.denominator == 0);
    assert_true(fraction_divide(fraction, 8).denominator == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stencil_papers_table),
        cmocka_unit_test(fractions_stay_exact),
        cmocka_unit_test(cross_terms),
        cmocka_unit_test(a_polynomial_that_fails_its_check_is_not_exact),
        cmocka_unit_test(n_log_n_is_approximate),
        cmocka_unit_test(noise_gains_no_degree),
        cmocka_unit_test(an_overflow_is_invalid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
