/* Times hypre's Struct PCG with PFMG on the problem of benches/speed/helmholtz.rs.
 *
 * Usage: hypre DIMS CELLS_PER_SIDE STIFFNESS
 * Prints the seconds per cell of its best settings, set-up included, and what they are.
 */
#include <HYPRE_struct_ls.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int dims, n;

typedef struct {
    int relax, rap, sweeps, skip, iterations;
    double seconds;
} trial;

static double density(const int *cell) {
    double squared = 0;
    for (int axis = 0; axis < dims; axis++) squared += pow((cell[axis] + 0.5) / n - 0.5, 2);
    return squared < 0.0625 ? 1000 : 1;
}

static double noise(uint64_t index) {
    const uint64_t hash = (index + 1) * 0x9e3779b97f4a7c15u;
    return (double)(((hash ^ hash >> 32) * 0x9e3779b97f4a7c15u) >> 11) / 9007199254740992.0 - 0.5;
}

/* The diagonal and the couplings to the low neighbours; symmetric storage implies the rest. */
static void fill_row(double stiffness, int index, double *row) {
    const int cell[3] = {index % n, index / n % n, index / n / n};
    row[0] = 1;
    for (int axis = 0; axis < dims; axis++) {
        for (int step = -1; step <= 1; step += 2) {
            int other[3] = {cell[0], cell[1], cell[2]};
            other[axis] += step;
            const double k = other[axis] < 0 || other[axis] >= n ? 0 : 2 * stiffness / (density(cell) + density(other));
            row[0] += k;
            if (step < 0) row[1 + axis] = -k;
        }
    }
}

static trial solve(trial settings, HYPRE_StructMatrix matrix, HYPRE_StructVector rhs, HYPRE_StructVector x) {
    HYPRE_StructSolver pcg, pfmg;
    double residual;
    HYPRE_StructVectorSetConstantValues(x, 0);
    const double start = MPI_Wtime();
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &pcg);
    HYPRE_StructPCGSetTol(pcg, 1e-10);
    HYPRE_StructPCGSetTwoNorm(pcg, 1);
    HYPRE_StructPCGSetMaxIter(pcg, 60);
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    HYPRE_StructPFMGSetRelaxType(pfmg, settings.relax);
    HYPRE_StructPFMGSetRAPType(pfmg, settings.rap);
    HYPRE_StructPFMGSetNumPreRelax(pfmg, settings.sweeps);
    HYPRE_StructPFMGSetNumPostRelax(pfmg, settings.sweeps);
    HYPRE_StructPFMGSetSkipRelax(pfmg, settings.skip);
    HYPRE_StructPCGSetPrecond(pcg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    HYPRE_StructPCGSetup(pcg, matrix, rhs, x);
    HYPRE_StructPCGSolve(pcg, matrix, rhs, x);
    settings.seconds = MPI_Wtime() - start;
    HYPRE_StructPCGGetNumIterations(pcg, &settings.iterations);
    HYPRE_StructPCGGetFinalRelativeResidualNorm(pcg, &residual);
    if (!(residual <= 1e-10)) settings.seconds = INFINITY;
    HYPRE_StructPFMGDestroy(pfmg);
    HYPRE_StructPCGDestroy(pcg);
    HYPRE_ClearAllErrors();
    return settings;
}

int main(int argc, char **argv) {
    if (argc != 4) return EXIT_FAILURE;
    MPI_Init(&argc, &argv);
    HYPRE_Init();
    dims = atoi(argv[1]);
    n = atoi(argv[2]);
    const int count = dims == 2 ? n * n : n * n * n;
    int low[3] = {0, 0, 0}, high[3] = {n - 1, n - 1, n - 1}, entries[4] = {0, 1, 2, 3};
    int offsets[4][3] = {{0, 0, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    double *values = malloc(sizeof *values * (size_t)(count * (1 + dims)));

    HYPRE_StructGrid grid;
    HYPRE_StructStencil stencil;
    HYPRE_StructMatrix matrix;
    HYPRE_StructVector vectors[2];
    HYPRE_StructGridCreate(MPI_COMM_WORLD, dims, &grid);
    HYPRE_StructGridSetExtents(grid, low, high);
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructStencilCreate(dims, 1 + dims, &stencil);
    for (int entry = 0; entry <= dims; entry++) HYPRE_StructStencilSetElement(stencil, entry, offsets[entry]);
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    for (int index = 0; index < count; index++) fill_row(atof(argv[3]), index, values + index * (1 + dims));
    HYPRE_StructMatrixSetBoxValues(matrix, low, high, 1 + dims, entries, values);
    HYPRE_StructMatrixAssemble(matrix);
    for (int index = 0; index < count; index++) values[index] = noise((uint64_t)index);
    for (int which = 0; which < 2; which++) {
        HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &vectors[which]);
        HYPRE_StructVectorInitialize(vectors[which]);
        HYPRE_StructVectorSetBoxValues(vectors[which], low, high, values);
        HYPRE_StructVectorAssemble(vectors[which]);
    }

    /* Weighted Jacobi with either coarse operator, and red-black, which needs the non-Galerkin one. */
    trial best = {0, 0, 0, 0, 0, INFINITY};
    for (int choice = 0; choice < 12 + 3; choice++) {
        const trial next = {1 + (choice % 3 == 2), choice % 3 > 0, 1 + choice / 3 % 2, choice / 6, 0, 0};
        const trial result = solve(choice < 12 ? next : best, matrix, vectors[0], vectors[1]);
        if (result.seconds < best.seconds) best = result;
    }
    printf("%g %d iterations (%s, %s, V(%d,%d)%s)\n", best.seconds / count, best.iterations, best.relax == 1 ? "Jacobi" : "red-black",
           best.rap ? "non-Galerkin" : "Galerkin", best.sweeps, best.sweeps, best.skip ? ", skip" : "");
    free(values);
    HYPRE_Finalize();
    MPI_Finalize();
    return isfinite(best.seconds) ? EXIT_SUCCESS : EXIT_FAILURE;
}
