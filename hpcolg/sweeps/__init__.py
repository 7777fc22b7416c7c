"""Many scenarios of one economy: from a job file to one result file, resumably."""
