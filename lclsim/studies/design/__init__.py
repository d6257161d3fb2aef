"""The design review behind ``lclsim design``."""

from lclsim.studies.design.result import DesignReview
from lclsim.studies.design.review import review_design

__all__ = ["DesignReview", "review_design"]
