"""The design review behind ``lclsim design``."""

from lclsim.design.review import DesignReview, review_design

__all__ = ["DesignReview", "review_design"]
