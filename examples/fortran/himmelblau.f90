! Himmelblau's function, which has four modes, with a uniform prior on (-5, 5) squared. log Z = -4.605.
!
!   gfortran -O2 -shared -fPIC -frecursive examples/fortran/himmelblau.f90 -o himmelblau.so
!   ./dovecote nested himmelblau.so
!
! bind(c) gives each function its C name, and `value` passes the model as bridges/c/dovecote_model.h does.

integer(c_int) function dovecote_dimension(model) bind(c)
    use iso_c_binding
    implicit none
    type(c_ptr), value :: model
    dovecote_dimension = 2
end function

type(c_ptr) function dovecote_names(model) bind(c)
    use iso_c_binding
    implicit none
    type(c_ptr), value :: model
    character(kind=c_char, len=5), target, save :: names = "x, y" // c_null_char
    dovecote_names = c_loc(names)
end function

integer(c_int) function dovecote_thread_safe() bind(c)
    use iso_c_binding
    implicit none
    dovecote_thread_safe = 1
end function

integer(c_int) function dovecote_prior_transform(model, u, x) bind(c)
    use iso_c_binding
    implicit none
    type(c_ptr), value :: model
    real(c_double), intent(in) :: u(2)
    real(c_double), intent(out) :: x(2)
    x = 10 * u - 5
    dovecote_prior_transform = 0
end function

integer(c_int) function dovecote_log_likelihood(model, x, out) bind(c)
    use iso_c_binding
    implicit none
    type(c_ptr), value :: model
    real(c_double), intent(in) :: x(2)
    real(c_double), intent(out) :: out
    out = -(x(1)**2 + x(2) - 11)**2 - (x(1) + x(2)**2 - 7)**2 - log(0.40710694_c_double)
    dovecote_log_likelihood = 0
end function
