"""The design review behind ``lclsim design``."""

from lclsim.studies.design.review import DesignReview, review_design

__all__ = ["DesignReview", "review_design"]
