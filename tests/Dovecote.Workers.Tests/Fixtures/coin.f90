! A base worker for the coin, with the padding and exponents of Fortran's own formats.
program coin
  implicit none
  character(200) :: request
  integer(8) :: seed
  integer :: n, i, status
  double precision :: p, beta, u(2)

  call get_command_argument(1, request)
  read (request, *) seed
  call random_seed(size=n)
  call random_seed(put=[(int(mod(seed / i, 2147483647_8)), i = 1, n)])
  p = 0.5d0
  do
    read (*, '(a)', iostat=status) request
    if (status /= 0) exit
    read (request(index(request, '(') + 1:index(request, ')') - 1), *) beta
    if (request(1:4) == 'call') then
      call random_number(u)
      if (log(u(2)) < beta * (log_likelihood(u(1)) - log_likelihood(p))) p = u(1)
      print *, 'response()'
    else if (beta < 0.5d0) then
      print *, 'response(', beta * log_likelihood(p), ')'
    else
      print '(a, d26.17, a)', 'response(', beta * log_likelihood(p), ')'
    end if
    flush (6)
  end do
contains
  double precision function log_likelihood(x)
    double precision, intent(in) :: x
    log_likelihood = 2 * log(x) + 8 * log(1 - x)
  end function
end program
