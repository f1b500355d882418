"""The paper, as it is cited."""

TITLE = "Diffusive Mobile MC with Absorbing Receivers: Stochastic Analysis and Applications"
AUTHORS = (
    "Trang Ngoc Cao, Arman Ahmadzadeh, Vahid Jamali, Wayan Wicke, Phee Lep Yeoh, Jamie Evans "
    "and Robert Schober"
)
JOURNAL = "IEEE Transactions on Molecular, Biological and Multi-Scale Communications, 2019"
ARXIV = "1908.05600"
