/* An elastic UMAT that shows what it is given. PROPS: G, Lame's constant, mode, limit.
 * STATEV: TIME(2), STRAN(2), STRAN(4), the last DTIME, whether CMNAME is "PROBE" in 80 characters, KINC, DFGRD1(2,2),
 * and then a tensor that it only adds the strain to.
 * Beyond a vertical strain of `limit`, mode 1 calls XIT and mode 2 calls exit. Mode 3 refuses increments over `limit`. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

void xit_(void);
typedef double *D;

void umat_(D stress, D statev, D ddsdde, D sse, D spd, D scd, D rpl, D ddsddt, D drplde, D drpldt, D stran, D dstran,
           D time, D dtime, D temp, D dtemp, D predef, D dpred, char *cmname, int *ndi, int *nshr, int *ntens,
           int *nstatv, D props, int *nprops, D coords, D drot, D pnewdt, D celent, D dfgrd0, D dfgrd1, int *noel,
           int *npt, int *layer, int *kspt, int *kstep, int *kinc, size_t length)
{
    if (*nprops != 4 || (props[2] == 1 && -stran[1] > props[3]))
        xit_();
    if (props[2] == 2 && -stran[1] > props[3])
        exit(0);
    for (int i = 0; i < *ntens; i++)
        if (props[2] == 3 && fabs(dstran[i]) > props[3]) {
            *pnewdt = 0.5;
            return;
        }
    for (int i = 0; i < *ntens; i++) {
        stress[i] += i < 3 ? 2 * props[0] * dstran[i] + props[1] * (dstran[0] + dstran[1] + dstran[2]) : props[0] * dstran[i];
        statev[7 + i] += dstran[i] / (i < 3 ? 1 : 2);
    }
    statev[0] = time[1] + *dtime;
    statev[1] = stran[1] + dstran[1];
    statev[2] = stran[3] + dstran[3];
    statev[3] = *dtime;
    statev[4] = length == 80 && memcmp(cmname, "PROBE ", 6) == 0 && cmname[79] == ' ';
    statev[5] = *kinc > 1;
    statev[6] = dfgrd1[4];
}
