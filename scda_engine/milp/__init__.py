"""The paper's models, in PuLP, solved by HiGHS."""
