! An elastic UMAT that keeps what Abaqus's utilities return, and stops if PROPS(2) is positive.
subroutine umat(stress, statev, ddsdde, sse, spd, scd, rpl, ddsddt, drplde, drpldt, stran, dstran, time, dtime, &
                temp, dtemp, predef, dpred, cmname, ndi, nshr, ntens, nstatv, props)
  implicit double precision (a-h, o-z)
  dimension stress(ntens), statev(nstatv), dstran(ntens), props(2), quarter(3, 3), ps(3)
  if (props(2) > 0) stop 'no'
  stress(1:3) = stress(1:3) + 2 * props(1) * dstran(1:3)
  stress(4:) = stress(4:) + props(1) * dstran(4:)
  call sinv(stress, statev(1), statev(2), ndi, nshr)
  call sprinc(stress, statev(3), 1, ndi, nshr)
  call sprind(stress, ps, statev(6), 1, ndi, nshr)
  quarter = reshape([0.6d0, 0.8d0, 0d0, -0.8d0, 0.6d0, 0d0, 0d0, 0d0, 1d0], [3, 3])
  call rotsig(stress, quarter, statev(15), 1, ndi, nshr)
end subroutine
