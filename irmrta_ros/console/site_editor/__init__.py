"""The page of `irmrta site`, on which a site file is written by pointing. It needs no ROS."""
