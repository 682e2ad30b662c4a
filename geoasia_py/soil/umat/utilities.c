/* The utility routines of Abaqus that UMATs call: SINV, SPRINC, SPRIND and ROTSIG.
 * A tensor has NDI direct components, then NSHR of 12, 13 and 23. With LSTR = 2 its shears are engineering strains.
 * Fortran stores a matrix by columns, so its element (i, j) is m[i + 3 * j]. */
#include <math.h>

static const int ROW[3] = {0, 0, 1}, COLUMN[3] = {1, 2, 2};

static void as_matrix(const double *s, int lstr, int ndi, int nshr, double a[3][3])
{
    for (int i = 0; i < 3; i++) {
        a[i][i] = i < ndi ? s[i] : 0;
        a[ROW[i]][COLUMN[i]] = a[COLUMN[i]][ROW[i]] = i < nshr ? s[ndi + i] / (lstr == 2 ? 2 : 1) : 0;
    }
}

/* SINV1 is the mean of the direct stresses, and SINV2 is von Mises's stress. */
void sinv_(const double *s, double *sinv1, double *sinv2, const int *ndi, const int *nshr)
{
    double a[3][3], squares = 0;
    as_matrix(s, 1, *ndi, *nshr, a);
    *sinv1 = (a[0][0] + a[1][1] + a[2][2]) / 3;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            squares += pow(a[i][j] - (i == j) * *sinv1, 2);
    *sinv2 = sqrt(1.5 * squares);
}

static void turn(double *x, double *y, double cosine, double sine)
{
    const double first = cosine * *x - sine * *y;
    *y = sine * *x + cosine * *y;
    *x = first;
}

/* Principal values, the least first, by Jacobi's rotations. Row k of AN is the direction of PS(k). */
static void principal(const double *s, double *ps, double *an, const int *lstr, const int *ndi, const int *nshr)
{
    double a[3][3], axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    as_matrix(s, *lstr, *ndi, *nshr, a);
    for (int step = 0; step < 30; step++) {
        const int p = ROW[step % 3], q = COLUMN[step % 3];
        if (fabs(a[p][q]) <= 1e-17 * (fabs(a[p][p]) + fabs(a[q][q])))
            continue;
        const double angle = atan(2 * a[p][q] / (a[q][q] - a[p][p])) / 2, cosine = cos(angle), sine = sin(angle);
        for (int i = 0; i < 3; i++)
            turn(&a[i][p], &a[i][q], cosine, sine);
        for (int i = 0; i < 3; i++) {
            turn(&a[p][i], &a[q][i], cosine, sine);
            turn(&axes[p][i], &axes[q][i], cosine, sine);
        }
        a[p][q] = a[q][p] = 0;
    }
    for (int k = 0; k < 3; k++) {
        int rank = 0;
        for (int other = 0; other < 3; other++)
            rank += a[other][other] < a[k][k] || (!(a[other][other] > a[k][k]) && other < k);
        ps[rank] = a[k][k];
        for (int i = 0; i < 3; i++)
            an[rank + 3 * i] = axes[k][i];
    }
}

void sprind_(const double *s, double *ps, double *an, const int *lstr, const int *ndi, const int *nshr)
{
    principal(s, ps, an, lstr, ndi, nshr);
}

void sprinc_(const double *s, double *ps, const int *lstr, const int *ndi, const int *nshr)
{
    double an[9];
    principal(s, ps, an, lstr, ndi, nshr);
}

/* SPRIME = R S R^T. The two may be one array. */
void rotsig_(const double *s, const double *r, double *sprime, const int *lstr, const int *ndi, const int *nshr)
{
    double a[3][3], b[3][3] = {{0}};
    as_matrix(s, *lstr, *ndi, *nshr, a);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int k = 0; k < 3; k++)
                for (int l = 0; l < 3; l++)
                    b[i][j] += r[i + 3 * k] * a[k][l] * r[j + 3 * l];
    for (int i = 0; i < *ndi; i++)
        sprime[i] = b[i][i];
    for (int i = 0; i < *nshr; i++)
        sprime[*ndi + i] = b[ROW[i]][COLUMN[i]] * (*lstr == 2 ? 2 : 1);
}
