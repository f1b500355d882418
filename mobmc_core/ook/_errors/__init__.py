"""From taps to error rates: by quadrature, by enumeration and by importance sampling."""
